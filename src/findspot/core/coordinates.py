"""Coordinates as arrays, and the tolerance within which two lengths are the same."""

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.errors import FindspotError, naming_rows
from findspot.core.notes import inform, set_aside


def tolerance(coordinates: np.ndarray) -> float:
    """The largest difference in length that is only rounding error.

    It is 1e-8 for any site at least one unit across, from a local grid up to UTM northings, so
    moving the origin does not change which distances tie.
    """
    if coordinates.size == 0:
        return 1e-8
    extent = float(np.ptp(coordinates, axis=0).max())
    rounding = 5 * float(np.spacing(np.abs(coordinates).max()))
    return max(1e-8 * min(extent, 1.0), rounding)


def tolerance_of(geometry: object) -> float:
    """The tolerance for a geometry, or for an array of them."""
    return tolerance(shapely.total_bounds(geometry).reshape(2, 2))


def with_geometry(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The rows that have a position. Other rows are reported."""
    bounds = shapely.bounds(frame.geometry.to_numpy())
    return set_aside(frame, ~np.isfinite(bounds).all(axis=1), "no position")


def point_coordinates(frame: gpd.GeoDataFrame, dimensions: int = 2) -> np.ndarray:
    """An (n, dimensions) array of a point layer's coordinates."""
    geometry = frame.geometry.to_numpy()
    other = shapely.get_type_id(geometry) != shapely.GeometryType.POINT
    if other.any():
        raise FindspotError(
            f"This needs points, but the data hold a {geometry[other][0].geom_type} "
            f"({naming_rows(frame.index[other])}). Name a data set of points."
        )
    return shapely.get_coordinates(geometry, include_z=dimensions == 3)


def with_heights(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The points that have a height. Other rows are reported."""
    missing = np.isnan(point_coordinates(frame, 3)[:, 2])
    if missing.all():
        raise FindspotError("The points have no heights. Name the column with `z:` in the data.")
    return set_aside(frame, missing, "no height")


def centres(frame: gpd.GeoDataFrame) -> np.ndarray:
    """An (n, 2) array of each point, or of each polygon's centroid."""
    geometry = frame.geometry.to_numpy()
    if (shapely.get_type_id(geometry) != shapely.GeometryType.POINT).any():
        inform("Each polygon is represented by its centroid.")
        geometry = shapely.centroid(geometry)
    return shapely.get_coordinates(geometry)


def _runs(values: np.ndarray, within: float) -> tuple[np.ndarray, np.ndarray]:
    """The least of each run of nearly equal values, and the run that each value is in."""
    distinct, inverse = np.unique(values, return_inverse=True)
    starts = np.diff(distinct, prepend=-np.inf) > within
    return distinct[starts], (np.cumsum(starts) - 1)[inverse].reshape(values.shape)


def merge_close(values: np.ndarray, within: float) -> np.ndarray:
    """Replace each run of nearly equal values by the least of them."""
    least, run = _runs(values, within)
    return least[run]


def spatial_order(coordinates: np.ndarray, *tie_breakers: np.ndarray) -> np.ndarray:
    """An order of the rows set by position, so that a shuffled file gives the same draws."""
    order = np.lexsort(tie_breakers) if tie_breakers else np.arange(len(coordinates))
    site = distinct_sites(coordinates)[1][order]
    # The keys are distinct, so the quicker, unstable sort will do.
    return order[np.argsort(site * len(site) + np.arange(len(site)))]


def distinct_sites(coordinates: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The distinct positions in spatial order, and the one that each row stands at."""
    within = tolerance(coordinates)
    axes = [_runs(axis, within) for axis in coordinates.T]
    site = axes[0][1]
    for least, run in axes[1:]:
        site = np.unique(site * len(least) + run, return_inverse=True)[1]
    positions = np.empty((site.max(initial=-1) + 1, len(axes)))
    positions[site] = np.column_stack([least[run] for least, run in axes])
    return positions, site
