"""How to colour a layer, in QGIS and on the report's map."""

from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import pandas as pd
import shapely

from findspot.core import palette
from findspot.core.text import fold, label_of, natural_order
from findspot.outputs.contents import Contents, Item
from findspot.study.base import Analysis
from findspot.study.registry import Method

_MOST_CLASSES = 40


@dataclass(frozen=True)
class Symbols:
    """`shape` is marker, line, fill or outline. `colour` is for whatever has no class."""

    shape: str
    colour: str
    column: str | None
    classes: dict[str, str]


def symbols_for(item: Item, contents: Contents) -> Symbols:
    """Classes by type where the layer has one, and otherwise one colour."""
    layer: gpd.GeoDataFrame = item.value
    dimension = int(shapely.get_dimensions(layer.geometry.to_numpy()).max(initial=0))
    method = item.method or Method(Analysis)
    is_outline = item.kind in ("boundaries", *method.outlines)
    shape = ("marker", "line", "outline" if is_outline else "fill")[dimension]
    colour = {"marker": palette.BLUE, "line": palette.GREY, "fill": palette.BLANK}.get(
        shape, palette.BLACK
    )
    colour = palette.VERMILLION if item.kind in ("set_aside", *method.highlights) else colour
    column = _class_column(item, layer, contents)
    names = (
        []
        if column is None
        else sorted(map(label_of, layer[column].dropna().unique()), key=natural_order)
    )
    if not 0 < len(names) <= _MOST_CLASSES:
        return Symbols(shape, colour, None, {})
    cycle = palette.FILLS if shape == "fill" else palette.INKS
    classes = {name: cycle[number % len(cycle)] for number, name in enumerate(names)}
    classes |= {name: method.colours[name][0] for name in names if name in method.colours}
    if item.kind == "units":
        classes |= {name: palette.BLANK for name in names if name == "absent"}
    return Symbols(shape, palette.LIGHT, column, classes)


def _class_column(item: Item, layer: pd.DataFrame, contents: Contents) -> str | None:
    if item.kind == "data":
        uses: list[dict[str, Any]] = [
            one for one in contents.study["analyses"].values() if one["data"] == item.name
        ]
        wanted = [fold(one[key]) for one in uses for key in ("type", "class") if one.get(key)]
        return next((column for name in wanted for column in layer if fold(column) == name), None)
    own = [
        name
        for name in ("type", "class")
        if name in layer and name not in layer.attrs.get("inputs", [])
    ]
    return None if item.kind in ("links", "set_aside") else next(iter(own), None)
