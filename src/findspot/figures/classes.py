"""Maps of units by class, which the lattice drawings share."""

from collections.abc import Mapping, Sequence
from typing import Any

import geopandas as gpd
import numpy as np

from findspot.core import palette
from findspot.figures import style
from findspot.figures.plans import Plan, grouped

BLANK = {"facecolor": palette.BLANK, "hatch": None}
_NO_RESULT: style.Look = {"facecolor": palette.LIGHT, "hatch": "xxxx"}


def class_map(plan: Plan, geometry: Any, classes: Any, names: Sequence[str]) -> None:
    """Draw units by their classes."""
    fills = [
        (name, chosen, BLANK if name == "absent" else style.fill_style(number))
        for number, (name, chosen) in enumerate(grouped(classes, names))
    ]
    plan.units_by_class(np.asarray(geometry), counted_labels(fills))


def type_map(
    plan: Plan,
    units: gpd.GeoDataFrame,
    column: str,
    looks: Mapping[str, tuple[str, str | None]],
    shown: np.ndarray | None = None,
) -> None:
    """Draw the units, or some of them, by a local result that has a fixed set of labels."""
    shown = np.ones(len(units), dtype=bool) if shown is None else shown
    fills = [
        (name, (units[column] == name).to_numpy() & shown, {"facecolor": colour, "hatch": hatch})
        for name, (colour, hatch) in looks.items()
    ]
    fills.append(("No neighbours", units[column].isna().to_numpy() & shown, _NO_RESULT))
    if shown.all():
        fills = counted_labels(fills)
    else:
        fills.append(("Another class", ~shown, {"facecolor": "white", "hatch": None}))
    plan.units_by_class(units.geometry.to_numpy(), fills)


def counted_labels(
    fills: list[tuple[str, np.ndarray, Any]],
) -> list[tuple[str, np.ndarray, Any]]:
    """Add the number of units to each label."""
    return [
        (f"{style.brief(name, 34, 1)} ({mask.sum():,})", mask, fill) for name, mask, fill in fills
    ]
