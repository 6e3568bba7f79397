"""The layers and rasters of the report's map, as compact data."""

import json
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from findspot.core import palette
from findspot.core.columns import attributes
from findspot.core.projection import length_unit, parse_crs
from findspot.core.raster import Raster
from findspot.core.text import label_of
from findspot.outputs.contents import Contents, Item
from findspot.outputs.symbols import symbols_for

# These keep the report small enough for a browser. The GeoPackage always has everything.
MOST_POINTS = 20_000
MOST_POLYGONS = 60_000
_MOST_CELLS = 300_000
_RASTER_SIDE = 250
_MOST_RASTERS = 60


def map_data(contents: Contents) -> dict[str, Any]:
    """Everything that the map draws, in the system of the first layer."""
    items = [
        item
        for item in contents.items
        if isinstance(item.value, gpd.GeoDataFrame) and len(item.value)
    ]
    crs = parse_crs(items[0].value.crs) if items else None
    shapes: dict[str, int] = {}
    rasters = [
        item
        for item in contents.items
        if isinstance(item.value, Raster) and parse_crs(item.value.crs) in (crs, None)
    ]
    layers = [_raster(item.name, item.value) for item in rasters[:_MOST_RASTERS]]
    layers += sorted(
        (_layer(item, contents, crs, shapes) for item in items), key=lambda one: one["depth"]
    )
    first = [item.name for item in items if item.kind == "data"][:1]
    for layer in layers:
        layer["shown"] = layer["name"] in first or layer["kind"] == "boundaries"
    return {
        "layers": layers,
        # Layers of the same units share one copy of their shapes.
        "shapes": list(shapes),
        "ramp": palette.RAMP,
        "unit": length_unit(crs) or contents.study["units"],
    }


def _layer(item: Item, contents: Contents, crs: Any, shapes: dict[str, int]) -> dict[str, Any]:
    look = symbols_for(item, contents)
    whole: gpd.GeoDataFrame = item.value
    step = -(-len(whole) // (MOST_POLYGONS if look.shape == "fill" else MOST_POINTS))
    layer = whole.iloc[::step]
    layer = layer.to_crs(crs) if crs and parse_crs(layer.crs) else layer
    table = attributes(layer).iloc[:, : max(_MOST_CELLS // len(layer), 3)]
    limits = [f"1 in {step} features"] * (step > 1)
    limits += [f"{table.shape[1]} columns"] * (table.shape[1] < layer.shape[1] - 1)
    colours = [*look.classes.values(), look.colour]
    place = {name: number for number, name in enumerate(look.classes)}
    return {
        "name": item.name,
        "kind": item.kind,
        "limit": ", ".join(limits),
        "shape": look.shape,
        "depth": ("fill", "line", "outline", "marker").index(look.shape),
        "shapes": shapes.setdefault(_shapes(layer.geometry.to_numpy()), len(shapes)),
        "colours": colours,
        "legend": list(look.classes),
        "classes": [place.get(label_of(one), len(place)) for one in layer[look.column]]
        if look.column
        else None,
        "columns": list(map(str, table.columns)),
        "rows": json.loads(
            table.to_json(
                orient="values", double_precision=6, date_format="iso", default_handler=str
            )
        ),
    }


def _shapes(geometry: np.ndarray) -> str:
    """For each feature, its rings or lines as flat lists of x and y."""
    span = np.nanmax(np.ptp(shapely.total_bounds(geometry).reshape(2, 2), axis=0)) or 1
    digits = int(np.clip(5 - np.floor(np.log10(span)), 0, 9)) if np.isfinite(span) else 0
    parts, feature = shapely.get_parts(shapely.simplify(geometry, 10.0**-digits), return_index=True)
    areal = shapely.get_dimensions(parts) == 2
    rings, part = shapely.get_rings(parts[areal], return_index=True)
    lines, owner = np.r_[parts[~areal], rings], np.r_[feature[~areal], feature[areal][part]]
    flat = shapely.get_coordinates(lines).round(digits).ravel().tolist()
    ends = (2 * np.cumsum(shapely.get_num_coordinates(lines))).tolist()
    features: list[list[list[float]]] = [[] for _ in geometry]
    for number, start, stop in zip(owner, [0, *ends], ends, strict=False):
        features[number].append(flat[start:stop])
    return json.dumps(features, separators=(",", ":"))


def _raster(name: str, raster: Any) -> dict[str, Any]:
    step = -(-max(raster.values.shape) // _RASTER_SIDE)
    values = raster.values[::step, ::step]
    shift = (step - 1) * raster.cell / 2
    return {
        "name": name,
        "kind": "raster",
        "limit": f"1 in {step} cells each way" * (step > 1),
        "shape": "raster",
        "west": raster.west - shift,
        "north": raster.north + shift,
        "cell": raster.cell * step,
        "width": values.shape[1],
        "values": [
            float(f"{one:.4g}") if abs(one) < 1e300 else None for one in values.ravel().tolist()
        ],
    }
