"""Warnings about coordinates that are probably mistakes. Nothing is changed or left out."""

import re

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from findspot.core.errors import naming_rows
from findspot.core.notes import warn
from findspot.core.projection import describe, in_degrees, parse_crs, projection_of, unwrapped
from findspot.core.text import fold

LONGITUDE, LATITUDE = {"lon", "long", "lng", "longitude"}, {"lat", "latitude"}
EASTING, NORTHING = {"east", "easting", "eastings", "e"}, {"north", "northing", "northings", "n"}
# A point is far out at this many times the distance from the middle that holds most points.
_FAR = 15
_FEWEST = 6
_SAMPLE = 5000
_DEGREES_OF_SLACK = 6


def words_of(name: str | None) -> set[str]:
    """The words in a column's name."""
    return set(re.findall(r"[^\W\d_]+", fold(name or "")))


def _sample(frame: gpd.GeoDataFrame) -> np.ndarray:
    return shapely.get_coordinates(frame.geometry.array[:: 1 + len(frame) // _SAMPLE])


def looks_like_degrees(frame: gpd.GeoDataFrame) -> bool:
    """Whether finely given coordinates huddle in under a unit, far from the origin."""
    points = _sample(frame)
    in_range = (np.abs(points) <= (180, 90)).all()
    span = np.ptp(points, axis=0).max()
    fine = np.abs(points * 1000 - np.round(points * 1000)).max() > 1e-3
    return bool(in_range and fine and 0 < span < 0.5 and np.abs(points).max() > 30 * max(span, 0.1))


def check_positions(frame: gpd.GeoDataFrame, are_vertices: bool = False) -> None:
    """Look for swapped rows, zeros that stand for nothing, far outliers and a wrong system."""
    geometry = frame.geometry.to_numpy()
    points = shapely.get_coordinates(geometry, include_z=True)
    if len(points) != len(frame):
        points = shapely.get_coordinates(shapely.centroid(geometry), include_z=True)
    if in_degrees(frame):
        points[:, 0] = unwrapped(points[:, 0])
    _check_rows(frame, points[:, :2], are_vertices)
    _check_heights(frame, points[:, 2])
    _check_system(frame, np.median(points[:: 1 + len(points) // _SAMPLE, :2], axis=0))


def _check_rows(frame: gpd.GeoDataFrame, points: np.ndarray, are_vertices: bool) -> None:
    zero = (points[:, 0] == 0) | (points[:, 1] == 0)
    bulk = points[:: 1 + len(points) // _SAMPLE]
    bulk = bulk[bulk.all(axis=1)] if bulk.all(axis=1).sum() >= _FEWEST else bulk
    if len(bulk) < _FEWEST:
        return
    middle = np.median(bulk, axis=0)
    usual = np.quantile(np.abs(bulk - middle).max(axis=1), 0.75) or np.inf
    distance = np.maximum(np.abs(points[:, 0] - middle[0]), np.abs(points[:, 1] - middle[1]))
    far = distance > _FAR * usual
    origin = (points[:, 0] == 0) & (points[:, 1] == 0)
    empty = (zero & (distance > 4 * usual)) | (origin & (origin.sum() > 1 and not are_vertices))
    swapped = distance > 4 * usual
    swapped[swapped] = np.abs(points[swapped, ::-1] - middle).max(axis=1) <= 2 * usual
    faults = (
        (empty, "A coordinate of 0 probably stands for a missing one", "Empty those cells"),
        (swapped & ~empty, "x and y are probably swapped", "Swap them back"),
        (far & ~swapped & ~empty, "Some positions are far from all the rest", "Check them"),
    )
    for rows, fault, remedy in faults:
        if rows.any():
            warn(f"{fault} ({naming_rows(frame.index[rows])}). {remedy}, if so.")


def _check_heights(frame: gpd.GeoDataFrame, heights: np.ndarray) -> None:
    known = heights[np.isfinite(heights) & (heights != 0)]
    if len(known) < _FEWEST:
        return
    low, middle, high = np.quantile(known[:: 1 + len(known) // _SAMPLE], [0.1, 0.5, 0.9])
    far = np.abs(heights - middle) > _FAR * ((high - low) or np.inf) / np.where(heights == 0, 5, 1)
    if far.any():
        warn(
            f"Some heights are far from the rest, such as {heights[far][0]:g} "
            f"({naming_rows(frame.index[far])}). Empty any cell that stands for a missing one."
        )


def _check_system(frame: gpd.GeoDataFrame, middle: np.ndarray) -> None:
    crs = parse_crs(frame.crs)
    if crs is None or belongs(crs, middle):
        return
    remedy = "Give the real one with `crs:` beside the file, or `crs: local` for a site grid."
    if belongs(crs, middle[::-1]):
        remedy = "x and y are probably swapped."
    warn(f"The coordinates lie outside the area that {describe(crs)} is made for. {remedy}")


def belongs(crs: pyproj.CRS, point: np.ndarray) -> bool:
    """Whether a point is in or near the part of the world that a system is made for."""
    code = None if crs.area_of_use or not crs.is_projected else crs.to_epsg()
    area = (pyproj.CRS.from_epsg(code) if code else crs).area_of_use
    if area is None or not crs.is_projected:
        return True
    if (crs.utm_zone and not 0 < point[0] < 1_500_000) or (
        crs.utm_zone and np.abs(point).max() < 100_000
    ):
        return False
    if (projection := projection_of(crs)) is None:
        return True
    longitude, latitude = projection(point[0], point[1], inverse=True)
    east_of_edge = (longitude - area.west + _DEGREES_OF_SLACK) % 360
    wide = ((area.east - area.west) % 360 or 360) + 2 * _DEGREES_OF_SLACK
    within = area.south - _DEGREES_OF_SLACK / 3 <= latitude <= area.north + _DEGREES_OF_SLACK / 3
    return bool(within and east_of_edge <= wide)
