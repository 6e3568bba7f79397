"""The Moran scatter plot, and maps of the local statistics."""

import numpy as np

from findspot.core import palette
from findspot.core.significance import p_text
from findspot.figures import style
from findspot.figures.classes import type_map
from findspot.figures.page import Page
from findspot.methods.lattices.moran.details import Details
from findspot.methods.lattices.moran.settings import TYPES
from findspot.methods.results import Part


def main(page: Page, part: Part[Details]) -> None:
    """Each unit against the mean of its neighbours, beside the local Moran types."""
    left, right = page.panels(2, height=0.85, widths=(2, 3))
    units, row = part.tables["units"], part.tables["summary"].iloc[-1]
    joined = units.dropna(subset="lag")
    look: style.Look = {
        "markersize": 3 if len(units) < 2000 else 1.2,
        "mew": 0,
        "rasterized": len(units) > 5000,
    }
    left.plot(joined["value"], joined["lag"], "o", color=palette.BLUE, **look)
    if joined["value"].nunique() > 1:
        ends = np.array([joined["value"].min(), joined["value"].max()])
        slope, intercept = np.polyfit(joined["value"], joined["lag"], 1)
        left.plot(ends, intercept + slope * ends, color=palette.VERMILLION)
    for line in (left.axhline, left.axvline):
        line(units["value"].mean(), color=palette.GREY, linewidth=0.6, linestyle="--")
    left.set(xlabel=style.brief(part.details["quantity"], 50), ylabel="Mean of the neighbours")
    left.set_title(f"Order {row['order']}: I = {row['I']:.3f}, {p_text(row['p_verdict'])}")
    plan = page.plan(right, "Local Moran")
    type_map(plan, units, "type", TYPES)
    plan.legend()


def hot_spots(page: Page, part: Part[Details]) -> None:
    """Gi*, and the local join counts if there are any."""
    units = part.tables["units"]
    titles = {"gi_type": "Gi*", "join_type": "Local join counts"}
    columns = [column for column in titles if column in units]
    for column, axes in zip(columns, page.panels(len(columns), height=0.9), strict=True):
        plan = page.plan(axes, f"{titles[column]} of {part.details['quantity']}")
        type_map(plan, units, column, TYPES)
        plan.legend(beside=len(columns) == 1)


FIGURES = {"": main, "hot_spots": hot_spots}
