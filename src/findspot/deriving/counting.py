"""Counting points into polygons, each point once."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from findspot.core.columns import check_class_count, classes
from findspot.core.coordinates import point_coordinates, tolerance_of, with_geometry
from findspot.core.errors import FindspotError, counted, naming_rows
from findspot.core.frames import check_frame
from findspot.core.notes import set_aside, warn
from findspot.core.projection import aligned
from findspot.core.text import fold
from findspot.regions.polygons import valid_polygons

MOST_CLASSES = 1000
MOST_COUNTS = 100_000_000
# SQLite holds 2,000 columns, and analyses add their own.
MOST_COLUMNS = 1950
# A point on an edge is nudged each way in turn: east and north first. The slope is irrational so
# that the nudge does not run along a diagonal edge.
_NUDGES = np.array([(1, 0.618034), (1, -0.618034), (-1, 0.618034), (-1, -0.618034)])


def count_points(
    lattice: gpd.GeoDataFrame, points: gpd.GeoDataFrame, name: str = "count", by: str | None = None
) -> gpd.GeoDataFrame:
    """Add a column `name` with the number of points in each polygon.

    With `by`, add a column `name_<value>` for each value of that column of the points too.
    A point on a shared edge counts for the polygon to its east or north, and one on the outer
    edge is kept. A point where polygons overlap counts for the smallest.
    """
    check_frame(lattice)
    check_frame(points, distortion=False)
    lattice = valid_polygons(lattice)
    points = with_geometry(aligned(points, lattice.crs))
    unit = locate(lattice.geometry.to_numpy(), points)
    if (unit < 0).all():
        raise FindspotError(
            f"None of the {len(points):,} points counted for '{name}' is in any polygon. "
            "Check that `x`, `y` and `crs` agree between the two data sets."
        )
    points = set_aside(points, unit < 0, f"in no polygon, so not counted in '{name}'")
    return with_new_columns(lattice, tallies(lattice, points, unit[unit >= 0], name, by))


def tallies(
    lattice: pd.DataFrame, points: pd.DataFrame, unit: np.ndarray, name: str, by: str | None
) -> dict[str, np.ndarray]:
    """The columns of counts, given the position in the lattice that each find counts for."""
    columns = {name: np.bincount(unit, minlength=len(lattice))}
    if by is not None:
        labels = classes(points, by)
        room = MOST_COLUMNS - lattice.shape[1] - 1
        most = min(room, MOST_COUNTS // len(lattice), MOST_CLASSES)
        check_class_count(by, len(labels.categories), most, "for counting `by` it here")
        if (labels.codes < 0).any():
            rows = naming_rows(points.index[labels.codes < 0])
            warn(f"Finds with no {by} count only in the total '{name}' ({rows}).")
        for code, label in enumerate(labels.categories):
            chosen = unit[labels.codes == code]
            columns[f"{name}_{label}"] = np.bincount(chosen, minlength=len(lattice))
    return columns


def with_new_columns(frame: gpd.GeoDataFrame, columns: Mapping[str, object]) -> gpd.GeoDataFrame:
    """Add columns, refusing to overwrite any."""
    taken = {fold(column) for column in frame.columns}
    for name in columns:
        if fold(name) in taken:
            raise FindspotError(f"There is already a column '{name}'. Choose another name.")
    return frame.assign(**columns)


def locate(polygons: np.ndarray, points: gpd.GeoDataFrame) -> np.ndarray:
    """The polygon that each point counts for, or -1."""
    coordinates = point_coordinates(points)
    within = tolerance_of(polygons)
    tree = shapely.STRtree(shapely.points(coordinates))
    polygon, point = tree.query(polygons, predicate="dwithin", distance=within)
    shared = np.bincount(point, minlength=len(points))[point] > 1
    preference = np.zeros(len(point), dtype=int)
    preference[shared] = len(_NUDGES)
    for rank, nudge in reversed(list(enumerate(_NUDGES))):
        moved = coordinates[point[shared]] + 100 * within * nudge
        inside = shapely.intersects_xy(polygons[polygon[shared]], *moved.T)
        preference[np.flatnonzero(shared)[inside]] = rank
    doubled = np.bincount(point[shared & (preference == 0)], minlength=len(points)) > 1
    if doubled.any():
        warn(
            f"{counted(int(doubled.sum()), 'point')} in overlapping polygons counted once, for "
            f"the smallest ({naming_rows(points.index[doubled])})."
        )
    west, south = shapely.bounds(polygons)[polygon, :2].T
    order = np.lexsort((-south, -west, shapely.area(polygons)[polygon], preference, point))
    located, first = np.unique(point[order], return_index=True)
    unit = np.full(len(points), -1)
    unit[located] = polygon[order][first]
    return unit
