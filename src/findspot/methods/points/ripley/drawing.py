"""Each function against its expectation and global envelope."""

import re

import pandas as pd
from matplotlib.axes import Axes

from findspot.core import palette
from findspot.core.significance import p_text
from findspot.figures import style
from findspot.figures.page import Page
from findspot.methods.points.ripley.details import Details
from findspot.methods.results import Part

_LABELS = {
    "K": "K(r) ({0}\N{SUPERSCRIPT TWO})",
    "L": "L(r) - r ({0})",
    "pcf": "Pair correlation, g(r)",
    "G": "Nearest neighbour, G(r)",
    "F": "Empty space, F(r)",
}
_NULLS = {"random": "random points", "relabel": "shuffled types", "shift": "shifted types"}


def main(page: Page, part: Part[Details]) -> None:
    """The plan, then a panel for each function."""
    curves = list(part.tables["envelopes"].groupby("function", sort=False))
    first, *panels = page.panels(1 + len(curves), height=1 if len(curves) > 2 else 0.65)
    plan, names = page.plan(first), part.details["types"] or [""]
    plan.lines(part.details["outline"])
    for number, (name, points) in enumerate(zip(names, part.details["groups"], strict=True)):
        plan.points(points, name, 4 * len(points), **style.marker_style(number))
    plan.legend()
    tests = part.tables["test"].set_index("function") if "test" in part.tables else None
    for axes, (name, rows) in zip(panels, curves, strict=True):
        _curve(axes, rows, rows["r"] * (name == "L"))
        axes.set(xlabel=f"Distance, r ({page.units})", ylabel=_LABELS[name].format(page.units))
        if tests is not None:
            test = tests.loc[name]
            text = test["description"].replace("r = ", "")
            text = (
                re.sub(r"(?<=\d)(?=,|$)", lambda _: f" {page.units}", text)
                if "r = " in test["description"]
                else text
            )
            # A type's own name keeps its case.
            text = text if " alone: " in text else text[0].upper() + text[1:]
            p = f"adjusted {p_text(test['p_holm'])}" if test["tests"] > 1 else p_text(test["p"])
            axes.set_title(f"{style.brief(text, 40)}\n({p})")
    if tests is not None:
        null = _NULLS[tests["null_model"].iloc[0]]
        page.captions.append(f"The envelopes are of {null}. Each is for its own function alone.")
    style.legend(panels[-1])


def _curve(axes: Axes, rows: pd.DataFrame, base: pd.Series) -> None:
    r = rows["r"]
    if "envelope_low" in rows:
        band = rows["envelope_low"] - base, rows["envelope_high"] - base
        look: style.Look = {
            "facecolor": palette.PALE_BLUE,
            "edgecolor": palette.SKY,
            "linewidth": 0.5,
        }
        axes.fill_between(r, *band, label="Global envelope", **look)
    axes.plot(
        r, rows["theoretical"] - base, "--", color=palette.VERMILLION, label="Poisson process"
    )
    axes.plot(r, rows["observed"] - base, "k", marker="o" if len(r) < 8 else "", label="Observed")


FIGURES = {"": main}
