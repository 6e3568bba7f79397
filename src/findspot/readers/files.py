"""Reading any supported file as points, cells, polygons or a boundary."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.columns import classes, numbers
from findspot.core.coordinates import point_coordinates
from findspot.core.errors import FindspotError, naming_rows
from findspot.core.notes import inform, set_aside, warn
from findspot.core.selection import select
from findspot.readers.formats import INSTRUMENTS, format_of
from findspot.readers.instruments import read_instrument
from findspot.readers.layers import read_layer
from findspot.readers.limits import check_size, naming
from findspot.readers.placing import Setting, in_own_units, into_study, marked
from findspot.readers.plausibility import check_plausible
from findspot.readers.shaping import as_objects, chosen, joined, shaped
from findspot.readers.tables import read_placed_table
from findspot.regions.boundaries import boundary, outline_of_lines
from findspot.regions.polygons import from_rings, valid_polygons
from findspot.study.messages import validated
from findspot.study.sources import DataOptions, FileOptions, OutlineOptions

_NO_STUDY = Setting()


def read_points(path: str | Path, **options: Any) -> gpd.GeoDataFrame:
    """Read points from a table (give `x`, `y` and perhaps `z`) or a GIS layer.

    The options are those of a study's data set. The index is the row number in the file.
    """
    frame = read_data(Path(path), validated(DataOptions, {"geometry": "points"} | options))
    with naming(Path(path)):
        point_coordinates(frame)
    return frame


def read_polygons(path: str | Path, **options: Any) -> gpd.GeoDataFrame:
    """Read polygons from a GIS layer, or square cells from a table (give `x`, `y` and `cell`).

    The options are those of a study's data set. Invalid polygons are repaired, with a warning.
    """
    frame = read_data(Path(path), validated(DataOptions, {"geometry": "polygons"} | options))
    with naming(Path(path)):
        return valid_polygons(frame)


def read_boundary(path: str | Path, **options: Any) -> gpd.GeoDataFrame:
    """Read a boundary from a GIS layer, or a vertex list (give `x`, `y` and perhaps `ring`).

    The options are those of a study's boundary.
    """
    shaping = {
        key: options.pop(key)
        for key in ("hull", "concavity", "buffer", "minus", "z_range")
        if key in options
    }
    settings = validated(OutlineOptions, options)
    return boundary(read_outline(Path(path), settings, hull="hull" in shaping), **shaping)


def read_data(path: Path, options: DataOptions, setting: Setting = _NO_STUDY) -> gpd.GeoDataFrame:
    """Read a data set, in the study's system."""
    with naming(path):
        frame = _one_kind(_read(path, options, setting, outline=False), options.geometry)
        frame.attrs["source"] = path.name
    frame = joined(frame, options)
    with naming(path):
        frame = chosen(frame, options)
        if options.z or options.depth:
            frame = _with_heights(frame, options)
        check_plausible(frame, options)
        frame = in_own_units(shaped(frame, options), options.units, options.z_units, setting)
        return as_objects(into_study(frame, setting), options)


def read_outline(
    path: Path, options: OutlineOptions, setting: Setting = _NO_STUDY, hull: bool = False
) -> gpd.GeoDataFrame:
    """Read the shapes of a boundary, in the study's system. Points are vertices, in order."""
    with naming(path):
        frame = select(_read(path, options, setting, outline=not hull), options.where)
        check_plausible(frame, options)
        dimensions = shapely.get_dimensions(frame.geometry.to_numpy())
        shapes = frame.geometry.to_numpy()
        if not hull and not dimensions.any():
            shapes = [from_rings(_rings(frame, options.ring))]
        elif not hull and (dimensions < 2).any():
            set_aside(frame, dimensions == 0, "a point, not part of an outline")
            lines = [outline_of_lines(shapes[dimensions == 1])] if (dimensions == 1).any() else []
            shapes = [*lines, *shapes[dimensions == 2]]
        if isinstance(shapes, list):
            attrs, frame = frame.attrs, gpd.GeoDataFrame(geometry=shapes, crs=frame.crs)
            frame.attrs = attrs
        return into_study(in_own_units(frame, options.units, None, setting), setting)


def _read(path: Path, options: FileOptions, setting: Setting, outline: bool) -> gpd.GeoDataFrame:
    """The rows that have a position, marked with the system that they are in."""
    check_size(path)
    kind = format_of(path)
    if kind in ("layer", *INSTRUMENTS) and (options.x or options.grid_reference or options.sheet):
        raise FindspotError("This file has its own coordinates. Remove `x`, `y` and `sheet`.")
    if kind != "nmea" and (options.average or options.quality):
        raise FindspotError("`average` and `quality` apply only to a file of NMEA sentences.")
    if options.layer and kind not in ("layer", "log"):
        raise FindspotError("This file has no layers. Remove `layer`; a workbook takes `sheet`.")
    if kind == "layer":
        frame = read_layer(path, options)
    elif kind in INSTRUMENTS:
        frame = read_instrument(path, kind, options, outline)
    else:
        frame = read_placed_table(path, options)
    if frame.empty:
        raise FindspotError("It has no rows with a position.")
    return marked(frame, options, setting)


def _one_kind(frame: gpd.GeoDataFrame, wanted: str | None) -> gpd.GeoDataFrame:
    """Points alone, or valid polygons alone. A closed line is a polygon."""
    geometry = frame.geometry.to_numpy().copy()
    dimensions = shapely.get_dimensions(geometry)
    if not dimensions.any():
        return frame
    if (dimensions == 0).any():
        if wanted is None:
            raise FindspotError(
                "The layer mixes points with other shapes. Add `geometry: points` or "
                "`geometry: polygons`."
            )
        if wanted == "points":
            return set_aside(frame, dimensions > 0, "not a point")
    closed = (dimensions == 1) & shapely.is_closed(geometry)
    closed &= shapely.get_num_coordinates(geometry) > 3
    if closed.any():
        inform(f"{closed.sum():,} closed lines were read as polygons.")
        geometry[closed] = [outline_of_lines(np.array([line])) for line in geometry[closed]]
        frame = frame.set_geometry(gpd.array.from_shapely(geometry, frame.crs))
    areal = closed | (dimensions == 2)
    return valid_polygons(set_aside(frame, ~areal, "not a polygon")) if areal.any() else frame


def _with_heights(frame: gpd.GeoDataFrame, options: DataOptions) -> gpd.GeoDataFrame:
    heights = numbers(frame, options.z or options.depth or "", options.decimal)
    if options.depth:
        if (heights < 0).sum() > len(heights) / 2:
            warn(f"Most of {options.depth} is negative, so above the datum. For heights, use `z`.")
        heights = np.round(options.datum - heights, 12)
    missing = np.isnan(heights)
    if missing.any():
        warn(f"Some points have no height ({naming_rows(frame.index[missing])}).")
    points = shapely.points(np.column_stack([point_coordinates(frame), heights]))
    return frame.set_geometry(gpd.array.from_shapely(points, frame.crs))


def _rings(frame: gpd.GeoDataFrame, ring: str | None) -> list[np.ndarray]:
    vertices = point_coordinates(frame)
    if ring is None:
        return [vertices]
    codes = classes(frame, ring).codes
    if (codes < 0).any():
        rows = naming_rows(frame.index[codes < 0])
        raise FindspotError(f"A vertex has no {ring} ({rows}). Fill it in.")
    return [vertices[codes == code] for code in np.unique(codes)]
