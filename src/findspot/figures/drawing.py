"""Drawing a result's figures, and saving each in every format."""

import re
import warnings
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from importlib import import_module
from pathlib import Path
from typing import Any

import matplotlib.style
from fontTools.subset import Options
from matplotlib.figure import Figure

from findspot.core.errors import FindspotError, suggestion
from findspot.core.notes import warn
from findspot.core.projection import length_unit, parse_crs
from findspot.figures.hpgl.canvas import save_hpgl
from findspot.figures.page import Page, Sheet
from findspot.figures.style import house_style
from findspot.results import Part, Result
from findspot.study.messages import validated
from findspot.study.methods import METHODS
from findspot.study.model import Figures

Drawing = Callable[[Page, Part], None]
_PREVIEW_PIXELS = 1200
# Dates and versions are left out, so that the same figure is the same file.
_METADATA: dict[str, dict[str, Any]] = {
    "pdf": {"Creator": "findspot", "Producer": None, "CreationDate": None},
    "svg": {"Creator": "findspot", "Date": None},
    "png": {"Software": "findspot"},
}


@contextmanager
def styled() -> Iterator[None]:
    """Draw in the house style, whatever the user's own settings. Missing letters are reported."""
    with warnings.catch_warnings(record=True) as caught:
        warnings.filterwarnings("always", "Glyph")
        with matplotlib.style.context(["default", house_style()]):
            yield
    glyphs = {match[1] for one in caught if (match := re.match(r"Glyph (\d+)", str(one.message)))}
    if glyphs:
        letters = "".join(chr(int(code)) for code in sorted(glyphs))
        warn(f"No installed font has the letters {letters!r}. Install Noto Sans for that script.")


def plot(result: Result, figure: str = "", stratum: str | None = None, **options: Any) -> Figure:
    """Draw one figure through pyplot, so that a notebook or `plt.show()` shows it."""
    from matplotlib import pyplot

    drawings = _drawings(result)
    parts = {part.stratum: part for part in result.parts}
    if figure not in drawings:
        raise FindspotError(f"There is no figure '{figure}'. {suggestion(figure, drawings)}")
    if stratum is not None and str(stratum) not in parts:
        raise FindspotError(f"There is no stratum '{stratum}'. {suggestion(str(stratum), parts)}")
    paper = validated(Figures, {"paper": options.pop("paper", "A4")}).paper
    settings = result.settings
    defaults = {
        "title": settings.title or "",
        "captions": [settings.caption] if settings.caption else [],
        "scale": settings.scale,
    }
    part = result.parts[0] if stratum is None else parts[str(stratum)]
    page = Page(_sheet_for(Sheet(paper, **defaults | options), result, part), pyplot.figure)
    with styled():
        drawings[figure](page, part)
        made = page.finish()
    if made is None:
        raise FindspotError(f"This analysis has nothing to show in the figure '{figure}'.")
    return made


def figures_of(result: Result, sheet: Sheet) -> Iterator[tuple[str, Figure]]:
    """Every figure of a result, with the ending of its file name. Call it within `styled`."""
    for suffix, part in result.named_parts().items():
        for name, drawing in _drawings(result).items():
            page = Page(_sheet_for(sheet, result, part))
            drawing(page, part)
            if (figure := page.finish()) is not None:
                yield "".join(f"_{word}" for word in (suffix, name) if word), figure


def save(figure: Figure, folder: Path, name: str, settings: Figures) -> None:
    """Write a figure as PDF, HP-GL and any other format asked for."""
    for ending in dict.fromkeys(["pdf", *settings.formats]):
        with _without_layout_tables():
            figure.savefig(folder / f"{name}.{ending}", dpi=300, metadata=_METADATA[ending])
    save_hpgl(figure, folder / f"{name}.hpgl", settings.paper, settings.pens)


@contextmanager
def _without_layout_tables() -> Iterator[None]:
    """Embed fonts without the rules for shaping text, which a PDF never uses.

    Subsetting those rules would be half the time of a figure, and matplotlib has no setting for it.
    """
    usual = getattr(Options, "_drop_tables_default", [])
    Options._drop_tables_default = [*usual, "GSUB", "GPOS", "GDEF", "MATH"]
    try:
        yield
    finally:
        Options._drop_tables_default = usual


def preview(figure: Figure, path: Path) -> None:
    """Write a figure at a size for the screen."""
    figure.savefig(path, dpi=_PREVIEW_PIXELS / figure.get_figwidth(), metadata=_METADATA["png"])


def _drawings(result: Result) -> dict[str, Drawing]:
    return import_module(f"findspot.figures.{METHODS[result.method].drawing}").FIGURES


def _sheet_for(sheet: Sheet, result: Result, part: Part) -> Sheet:
    on_map = parse_crs(result.crs) is not None
    return replace(
        sheet,
        title=": ".join(filter(None, [sheet.title, part.stratum])),
        units=length_unit(result.crs) or sheet.units,
        north=0 if on_map else sheet.north,
    )
