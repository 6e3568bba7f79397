"""Looking at a user's files, to see what each is and how to read it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.errors import FindspotError
from findspot.core.notes import collecting
from findspot.core.projection import parse_crs
from findspot.drafting import columns
from findspot.instruments.log import replay
from findspot.readers.files import read_data, read_outline
from findspot.readers.formats import format_of
from findspot.readers.layers import layer_names, read_layer
from findspot.readers.limits import check_size, naming
from findspot.readers.plausibility import belongs
from findspot.readers.tables import read_table
from findspot.readers.workbooks import sheet_names
from findspot.regions.boundaries import as_region
from findspot.study.messages import validated
from findspot.study.sources import DataOptions, FileOptions, OutlineOptions
from findspot.study.tables import TableOptions

_OUTLINE = re.compile(r"outline|boundar|trench|limit|extent|area|edge|region|window", re.IGNORECASE)
_MOST_OUTLINE_PARTS = 8


@dataclass
class Input:
    """One thing to read: `points`, `cells`, `samples`, `polygons`, an `outline` or a `table`."""

    path: Path
    name: str
    kind: str
    options: dict[str, Any]
    frame: Any
    remarks: list[str] = field(default_factory=list)


def examine(path: Path) -> list[Input]:
    """Every layer or sheet of a file."""
    with collecting():
        with naming(path):
            check_size(path)
            kind = format_of(path)
            parts = list(_parts(path, kind))
        found, errors = [], []
        for name, options in parts:
            try:
                found.append(_input(path, kind, name, options))
            except FindspotError as error:
                errors.append(error)
    if not found:
        raise errors[0] if errors else FindspotError(f"{path.name}: It has no layers to read.")
    found[0].remarks += [f"Not used: {error}" for error in errors]
    return found


def _parts(path: Path, kind: str) -> Iterator[tuple[str, dict[str, Any]]]:
    key, names = "layer", []
    if kind == "layer":
        names = layer_names(path)
    elif kind == "workbook":
        key, names = "sheet", sheet_names(path)
    elif kind == "log":
        drawing = replay(path)[0].drawing
        names = ["points"] * bool(drawing.points) + [
            n for n in ("inner", "outer") if drawing.rings[n][0]
        ]
    if len(names) > 1 or kind == "log":
        yield from ((path.stem if name == "points" else name, {key: name}) for name in names)
    else:
        yield path.stem, {}


def _input(path: Path, kind: str, name: str, options: dict[str, Any]) -> Input:
    remarks: list[str] = []
    if kind in ("text", "workbook"):
        with naming(path):
            table = read_table(path, validated(TableOptions, options))[0]
        if not (position := columns.guess_position(table)):
            return Input(path, name, "table", options, table)
        options = options | position
    elif kind == "layer":
        with naming(path):
            options, remarks = _layer_options(
                read_layer(path, validated(FileOptions, options)), options
            )
    frame = read_data(path, validated(DataOptions, options))
    one = Input(path, name, "points", options, frame, remarks)
    if _is_outline(one, kind):
        return _as_outline(one)
    if frame.geom_type.iloc[0] != "Point":
        one.kind = "polygons"
    elif kind in ("text", "workbook", "layer"):
        _recognise_samples(one)
    if label := columns.guess_label(frame):
        one.options |= {} if "label" in frame.attrs else {"label": label}
    return one


def _layer_options(
    frame: gpd.GeoDataFrame, options: dict[str, Any]
) -> tuple[dict[str, Any], list[str]]:
    crs, dimensions = parse_crs(frame.crs), shapely.get_dimensions(frame.geometry.to_numpy())
    if not len(frame):
        raise FindspotError("It has no features with a position.")
    if dimensions.any() and not dimensions.all():
        options = options | {"geometry": "points" if np.mean(dimensions == 0) > 0.5 else "polygons"}
    bounds = frame.total_bounds.reshape(2, 2)
    wide = frame.attrs["undeclared"] and (
        np.ptp(bounds, axis=0).max() > 8 or np.abs(bounds).max() > 180
    )
    if crs is not None and (wide or not belongs(crs, bounds.mean(axis=0))):
        return options | {"crs": "local"}, [
            f"Its coordinates do not suit {crs.name}, so they are taken as a site grid."
        ]
    return options, []


def _is_outline(one: Input, kind: str) -> bool:
    frame, named = one.frame, bool(_OUTLINE.search(one.name))
    if frame.geom_type.iloc[0] != "Point":
        return len(frame) <= _MOST_OUTLINE_PARTS or (named and len(frame) < 200)
    if kind not in ("text", "workbook") or not 3 <= len(frame) <= 5000 or "z" in one.options:
        return False
    # Scattered points, taken in order, all but never make a ring that does not cross itself.
    ring = shapely.Polygon(shapely.get_coordinates(frame.geometry.to_numpy()))
    return bool(_ring_column(frame) and named) or (
        ring.is_valid
        and (named or len(frame) > 12)
        and ring.area > 0.2 * ring.convex_hull.area
        and not columns.guess_value(frame, True)
    )


def _ring_column(frame: gpd.GeoDataFrame) -> str | None:
    return next((name for name in frame if re.fullmatch(r"(?i)ring|part|polygon", name)), None)


def _as_outline(one: Input) -> Input:
    options = {
        key: value for key, value in one.options.items() if key in OutlineOptions.model_fields
    }
    if one.frame.geom_type.iloc[0] == "Point" and (ring := _ring_column(one.frame)):
        options["ring"] = ring
    frame = as_region(read_outline(one.path, validated(OutlineOptions, options))).to_frame()
    return Input(one.path, one.name, "outline", options, frame, one.remarks)


def _recognise_samples(one: Input) -> None:
    """Rows at distinct places with a count are samples, and cells if they fill a fine grid."""
    points = shapely.get_coordinates(one.frame.geometry.to_numpy())
    if len(np.unique(points, axis=0)) < 0.95 * len(points) or len(points) < 12:
        return
    steps = np.concatenate([np.diff(np.unique(axis.round(6))) for axis in points.T])
    step = float(round(steps.min(), 6))
    regular = np.allclose(steps / step, np.round(steps / step), atol=1e-4)
    filled = regular and len(points) > 0.2 * np.prod(np.ptp(points, axis=0) / step + 1)
    if columns.guess_value(one.frame, named_only=not filled):
        one.kind = "samples"
    if filled and step <= 5 and not re.search(r"(?i)pit|shovel|auger|core", one.name):
        centred = np.allclose(points / step % 1, 0.5)
        one.kind, one.options = (
            "cells",
            one.options | {"cell": step, "anchor": "centre" if centred else "sw"},
        )
        one.remarks.append(
            f"The rows are read as {step:g} by {step:g} squares. Check `cell` and `anchor`."
        )
        one.frame = read_data(one.path, validated(DataOptions, one.options))
