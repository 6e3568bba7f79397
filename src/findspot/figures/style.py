"""The house style: type, colours and legends."""

import textwrap
from collections.abc import Sequence
from functools import cache
from typing import Any

from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.font_manager import fontManager
from matplotlib.ticker import MaxNLocator
from matplotlib.transforms import ScaledTranslation

from findspot.core.palette import FILLS, INKS

MOST_CLASSES = 20
Look = dict[str, Any]

# After the first few fills, hatching keeps them apart in grey.
_HATCHES = ("////", "\\\\\\\\", "....", "xxx", "---", "|||", "+++")
_MARKERS = "o^sxD+v1p*"
_OTHER_SCRIPTS = ("Noto Sans CJK SC", "Noto Sans", "Microsoft YaHei", "Arial Unicode MS")


@cache
def house_style() -> dict[str, Any]:
    """The matplotlib settings of every figure."""
    installed = {font.name for font in fontManager.ttflist}
    return {
        "font.family": ["DejaVu Sans", *(name for name in _OTHER_SCRIPTS if name in installed)],
        "font.size": 8.5,
        "axes.titlesize": 9.5,
        "axes.linewidth": 0.6,
        "axes.spines.top": False,
        "axes.spines.right": False,
        "axes.formatter.useoffset": False,
        "axes.formatter.limits": (-5, 9),
        "lines.linewidth": 1.1,
        "lines.markersize": 4.5,
        "lines.markeredgewidth": 0.7,
        "hatch.linewidth": 0.4,
        "legend.frameon": False,
        "legend.handleheight": 1.2,
        "pdf.fonttype": 42,
        "svg.hashsalt": "findspot",
        # A dollar sign in a label is a dollar sign.
        "text.parse_math": False,
    }


def fill_style(number: int) -> dict[str, Any]:
    """How to fill the polygons of the n-th class."""
    hatch = _HATCHES[(number - 4) % len(_HATCHES)] if number >= 4 else None
    return {"facecolor": FILLS[number % len(FILLS)], "hatch": hatch}


def marker_style(number: int) -> dict[str, Any]:
    """How to mark the points of the n-th class."""
    return {"color": INKS[number % len(INKS)], "marker": _MARKERS[number % len(_MARKERS)]}


def brief(label: object, width: int = 28, lines: int = 2) -> str:
    """Wrap a label, and cut it short if it is very long."""
    text = "".join(letter if letter.isprintable() else " " for letter in str(label))
    return textwrap.fill(text, width, max_lines=lines, placeholder="...") or " "


def whole_numbers(axes: Axes) -> None:
    """Put the ticks of the x axis at integers."""
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, steps=[1, 2, 5, 10], min_n_ticks=1))


def legend(
    axes: Axes, handles: Sequence[Artist] = (), beside: bool = False, columns: int = 2
) -> None:
    """Put a legend below the axes, or beside them, where it covers no data."""
    handles = handles or axes.get_legend_handles_labels()[0]
    if not handles:
        return
    across, up = (0.05, 0) if beside else (0, -0.45)
    axes.legend(
        handles,
        [brief(handle.get_label(), 36) for handle in handles],
        loc="upper left" if beside else "upper center",
        bbox_to_anchor=(1, 1) if beside else (0.5, 0),
        bbox_transform=axes.transAxes + ScaledTranslation(across, up, axes.figure.dpi_scale_trans),
        ncols=1 + len(handles) // 24 if beside else columns,
        borderaxespad=0,
        columnspacing=1.2,
    )
