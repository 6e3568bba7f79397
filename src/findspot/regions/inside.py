"""Choosing the points in a region."""

import geopandas as gpd
import numpy as np

from findspot.core.coordinates import point_coordinates
from findspot.core.errors import (
    EmptyBoundaryError,
    counted,
)
from findspot.core.notes import set_aside, warn
from findspot.regions.region import Region


def inside(frame: gpd.GeoDataFrame, region: Region | None, dimensions: int = 2) -> gpd.GeoDataFrame:
    """The points in the region. Those outside are reported."""
    coordinates = point_coordinates(frame, dimensions)
    if region is None:
        return frame
    contained = region.contains(coordinates)
    if not contained.any():
        swapped = region.contains(coordinates[:, 1::-1]).mean() > 0.5 and dimensions == 2
        hint = " They would fit with x and y swapped." if swapped else ""
        raise EmptyBoundaryError(
            f"The boundary contains none of the {counted(len(frame), 'point')}. It spans "
            f"{_span(region.outline.bounds)}, and they span {_span(frame.total_bounds)}. "
            f"Check {'`z_range`, ' if dimensions == 3 else ''}`x`, `y` and `crs`.{hint}"
        )
    if region.is_hull:
        warn(
            "The boundary is a hull, not the area that was searched. A hull is too tight, which "
            "makes points seem more evenly spaced than they are."
        )
    return set_aside(frame, ~contained, "outside the boundary")


def _span(bounds: np.ndarray) -> str:
    west, south, east, north = bounds
    return f"x {west:.8g} to {east:.8g}, y {south:.8g} to {north:.8g}"
