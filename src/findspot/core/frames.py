"""Giving a GeoDataFrame from anywhere the checks that a file gets, once."""

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.notes import warn
from findspot.core.plausibility import (
    LATITUDE,
    LONGITUDE,
    check_positions,
    looks_like_degrees,
    words_of,
)
from findspot.core.projection import check_distortion, parse_crs, projected

_CHECKED = "checked"
_SAMPLE = 5000


def ready(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The frame in a system of lengths, with a warning of anything doubtful in its positions."""
    if _is_checked(frame):
        return projected(frame)
    check_frame(frame, distortion=False)
    frame = projected(frame)
    check_distortion(frame)
    return as_checked(frame)


def check_frame(frame: gpd.GeoDataFrame, distortion: bool = True) -> None:
    """Warn of doubtful positions, unless that was done when the frame was read or made."""
    if _is_checked(frame):
        return
    placed = frame[np.isfinite(shapely.bounds(frame.geometry.to_numpy())).all(axis=1)]
    if placed.empty:
        return
    if frame.crs is None and (looks_like_degrees(placed) or _is_made_of_degrees(placed)):
        warn(
            "The coordinates look like longitude and latitude, but the frame has no system, so "
            "they are used as lengths. If they are degrees, call `set_crs(4326)` first."
        )
    check_positions(placed)
    if distortion:
        check_distortion(placed)


def as_checked(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Mark a frame as checked. The mark holds for its rows, but not in another system or place."""
    frame = frame.copy(deep=False)
    if len(points := _sample(frame)):
        bounds = [*points.min(axis=0).tolist(), *points.max(axis=0).tolist()]
        frame.attrs[_CHECKED] = (_system(frame), *bounds)
    return frame


def _system(frame: gpd.GeoDataFrame) -> str:
    crs = parse_crs(frame.crs)
    return "" if crs is None else crs.srs


def _is_checked(frame: gpd.GeoDataFrame) -> bool:
    mark = frame.attrs.get(_CHECKED)
    if not isinstance(mark, tuple | list) or frame.empty or mark[0] != _system(frame):
        return False
    points = _sample(frame)
    return bool(((points >= mark[1:3]) & (points <= mark[3:])).all(axis=1).sum() > len(points) / 2)


def _sample(frame: gpd.GeoDataFrame) -> np.ndarray:
    """Corners of some rows. All of a million would slow the reading of a table."""
    some = np.asarray(frame.geometry.array[:: 1 + len(frame) // _SAMPLE])
    corners = shapely.bounds(some).reshape(-1, 2)
    return corners[np.isfinite(corners).all(axis=1)]


def _is_made_of_degrees(frame: gpd.GeoDataFrame) -> bool:
    """Whether x and y are the values of columns named as longitude and latitude."""
    geometry = frame.geometry.to_numpy()
    return bool(np.abs(frame.total_bounds).max() <= 360) and all(
        any(
            names & words_of(str(name)) and np.array_equal(values, axis(geometry))
            for name, values in frame.select_dtypes("number").items()
        )
        for names, axis in ((LONGITUDE, shapely.get_x), (LATITUDE, shapely.get_y))
    )
