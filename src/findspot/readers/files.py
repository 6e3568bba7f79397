"""Reading any supported file as points, cells, polygons or a boundary."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.columns import classes, find_column, numbers
from findspot.core.coordinates import point_coordinates
from findspot.core.errors import FindspotError, naming_rows
from findspot.core.notes import warn
from findspot.core.projection import aligned, check_distortion, parse_crs, projected
from findspot.core.selection import select
from findspot.core.text import fold
from findspot.lattices.cells import square_cells
from findspot.readers.layers import LAYER_SUFFIXES, read_layer
from findspot.readers.tables import read_table
from findspot.regions.boundaries import boundary
from findspot.regions.polygons import from_rings, valid_polygons
from findspot.study.messages import validated
from findspot.study.sources import DataOptions, FileOptions, OutlineOptions


def read_points(path: str | Path, **options: Any) -> gpd.GeoDataFrame:
    """Read points from a table (give `x`, `y` and perhaps `z`) or a GIS layer.

    The options are those of a study's data set. The index is the row number in the file.
    """
    frame = read_data(Path(path), validated(DataOptions, options))
    with _naming(Path(path)):
        point_coordinates(frame)
    return frame


def read_polygons(path: str | Path, **options: Any) -> gpd.GeoDataFrame:
    """Read polygons from a GIS layer, or square cells from a table (give `x`, `y` and `cell`).

    The options are those of a study's data set. Invalid polygons are repaired, with a warning.
    """
    frame = read_data(Path(path), validated(DataOptions, options))
    with _naming(Path(path)):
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


def read_data(path: Path, options: DataOptions, study_crs: str | None = None) -> gpd.GeoDataFrame:
    """Read a data set, in the study's system."""
    with _naming(path):
        frame = _read(path, options, study_crs)
        if options.z:
            frame = _with_heights(frame, numbers(frame, options.z, options.decimal))
        if (shapely.get_dimensions(frame.geometry.to_numpy()) == 2).any():
            frame = valid_polygons(frame)
        return into_study_crs(shaped(frame, options), study_crs)


def shaped(frame: gpd.GeoDataFrame, options: DataOptions) -> gpd.GeoDataFrame:
    """Apply the settings that do not depend on where the rows came from."""
    if options.cell:
        frame = square_cells(frame, options.cell, options.anchor)
    if options.label:
        frame = frame.copy()
        frame.attrs["label"] = find_column(frame, options.label)
    return frame


def read_outline(
    path: Path, options: OutlineOptions, study_crs: str | None = None, hull: bool = False
) -> gpd.GeoDataFrame:
    """Read the shapes of a boundary, in the study's system. Points are vertices, in order."""
    with _naming(path):
        frame = _read(path, options, study_crs)
        if not hull and (frame.geom_type == "Point").all():
            outline = from_rings(_rings(frame, options.ring))
            frame = gpd.GeoDataFrame(geometry=[outline], crs=frame.crs)
        return into_study_crs(frame, study_crs)


def into_study_crs(frame: gpd.GeoDataFrame, study_crs: str | None) -> gpd.GeoDataFrame:
    """Project a frame to the study's system, and out of degrees whatever that is."""
    target = parse_crs(study_crs)
    if target is not None and frame.crs is None:
        raise FindspotError(
            "A local grid cannot be placed in the study's coordinate system. "
            "Remove `crs: local` here, or make the whole study local."
        )
    if study_crs is not None and (target is None or not target.is_geographic):
        frame = aligned(frame, target)
    frame = projected(frame)
    check_distortion(frame)
    return frame


def _read(path: Path, options: FileOptions, study_crs: str | None) -> gpd.GeoDataFrame:
    """The chosen rows, marked with the system that they are in."""
    if not path.is_file():
        raise FindspotError("There is no such file. Check the path.")
    if path.suffix.lower() in LAYER_SUFFIXES:
        if options.x:
            raise FindspotError("A GIS layer has its own coordinates. Remove `x` and `y`.")
        frame = read_layer(path, options)
    else:
        frame = read_table(path, options)
    if frame.empty:
        raise FindspotError("It has no rows with a position.")
    frame = select(frame, options.where)
    if options.crs is not None:
        return frame.set_crs(parse_crs(options.crs), allow_override=True)
    if frame.crs is not None:
        return frame
    assumed = parse_crs(study_crs)
    if _named_as_degrees(frame, options) and not (assumed and assumed.is_geographic):
        warn(f"{options.x} and {options.y} are taken as WGS 84 degrees. If not, set `crs:`.")
        assumed = parse_crs(4326)
    return frame.set_crs(assumed)


def _named_as_degrees(frame: gpd.GeoDataFrame, options: FileOptions) -> bool:
    x, y = (fold(name).replace("_", " ").split(" ") for name in (options.x, options.y))
    longitude, latitude = {"lon", "long", "lng", "longitude"}, {"lat", "latitude"}
    if latitude & set(x) and longitude & set(y):
        raise FindspotError("`x` must be the longitude and `y` the latitude. Swap them.")
    in_range = np.abs(frame.total_bounds).max() <= 360
    return bool(longitude & set(x) and latitude & set(y) and in_range)


def _with_heights(frame: gpd.GeoDataFrame, heights: np.ndarray) -> gpd.GeoDataFrame:
    missing = np.isnan(heights)
    if missing.any():
        warn(f"Some points have no height ({naming_rows(frame.index[missing])}).")
    flat = point_coordinates(frame)
    points = shapely.points(np.column_stack([flat, heights]))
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


@contextmanager
def _naming(path: Path) -> Iterator[None]:
    """Put the file's name in front of any error."""
    try:
        yield
    except FindspotError as error:
        raise type(error)(f"{path.name}: {error}") from None
    except OSError as error:
        raise FindspotError(f"{path.name}: {error.strerror or error}.") from None
