"""What the way that rows lie in space says about them."""

from functools import cached_property

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse, spatial

_ROWS_SEEN = 4000


def places_of(frame: gpd.GeoDataFrame) -> np.ndarray:
    """The x, y and z of each point or centroid; z is NaN where there is none."""
    shapes = frame.geometry.to_numpy()
    are_points = (shapely.get_type_id(shapes) == shapely.GeometryType.POINT).all()
    return shapely.get_coordinates(
        shapes if are_points else shapely.centroid(shapes), include_z=True
    )


class Layout:
    """One row from each of up to a few thousand distinct places. A plain table has none."""

    def __init__(self, frame: pd.DataFrame) -> None:
        if not isinstance(frame, gpd.GeoDataFrame):
            self.rows, self.places = np.empty(0, int), np.empty((0, 3))
            return
        rows = np.random.default_rng(0).permutation(len(frame))[:_ROWS_SEEN]
        places = places_of(frame.iloc[rows])
        distinct = np.unique(places[:, :2], axis=0, return_index=True)[1]
        self.rows, self.places = rows[distinct], places[distinct]

    def divides_the_plan(self, column: pd.Series, named_as_type: bool) -> bool:
        """Whether each value has a territory of its own, as squares and sectors do.

        Real types cluster too, but they make several patches, or stray into each other's.
        """
        codes, places = self._known(column, self.places[:, :2])
        if len(set(codes)) < 2 or len(codes) < 6:
            return False
        nearest = spatial.KDTree(places).query(places, 2)[1][:, 1]
        likeness = _beyond_chance(codes, codes[nearest])
        if likeness > 0.85 and not named_as_type:
            return True
        return likeness > 0.4 and _in_one_patch(places, codes) > (0.95 if named_as_type else 0.9)

    def divides_the_section(self, column: pd.Series) -> bool:
        """Whether each value has a band of heights to itself, as spits do."""
        codes, places = self._known(column, self.places)
        if len(set(codes)) < 2 or len(codes) < 12 or np.ptp(places[:, 2]) == 0:
            return False
        # Ties are shuffled, so that they are not broken by position.
        shuffled = np.random.default_rng(0).random(len(codes))
        rising = codes[np.lexsort((shuffled, places[:, 2]))]
        return _beyond_chance(rising[1:], rising[:-1]) > 0.8

    def follows_position(self, column: pd.Series) -> bool:
        """Whether a number is only the position again, on another grid or from another datum."""
        values = column.iloc[self.rows].to_numpy(float, na_value=np.nan)
        known = np.isfinite(values)
        if known.sum() < 8 or np.ptp(values[known]) == 0:
            return False
        places = np.nan_to_num(self.places[known])
        terms, values = places - places.mean(axis=0), values[known] - values[known].mean()
        residuals = values - terms @ np.linalg.lstsq(terms, values, rcond=None)[0]
        return bool(residuals.var() < 1e-5 * values.var())

    @cached_property
    def is_designed(self) -> bool:
        """Whether the places are evenly spaced, on a grid of any shape or direction."""
        if len(self.rows) < 9:
            return False
        gaps = spatial.KDTree(self.places[:, :2]).query(self.places[:, :2], 3)[0][:, 1:]
        # The next nearest counts too, since the two ends of like objects are also evenly spaced.
        return bool(np.mean(np.abs(gaps / np.median(gaps[:, 0]) - 1) < 0.05, axis=0).min() > 0.7)

    def _known(self, column: pd.Series, places: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        codes = pd.factorize(column.iloc[self.rows])[0]
        known = (codes >= 0) & np.isfinite(places).all(axis=1)
        return codes[known], places[known]


def _beyond_chance(codes: np.ndarray, neighbours: np.ndarray) -> float:
    """0 if neighbours are alike only by chance, and 1 if they always are."""
    chance = np.sum((np.bincount(codes) / len(codes)) ** 2)
    return float((np.mean(codes == neighbours) - chance) / (1 - chance)) if chance < 1 else 0.0


def _in_one_patch(places: np.ndarray, codes: np.ndarray) -> float:
    """The share of a class that is in its largest patch, with small classes counting for less."""
    triangles = spatial.Delaunay(places - places.mean(axis=0), qhull_options="QJ").simplices
    one, other = triangles.ravel(), np.roll(triangles, 1, axis=1).ravel()
    alike = codes[one] == codes[other]
    joins = sparse.coo_array((np.ones(alike.sum()), (one[alike], other[alike])), (len(codes),) * 2)
    patch = sparse.csgraph.connected_components(joins, directed=False)[1]
    largest = pd.Series(np.bincount(patch)[patch]).groupby(codes).agg(["max", "size"])
    return float(np.average(largest["max"] / largest["size"], weights=np.sqrt(largest["size"])))


def square_side(points: np.ndarray) -> float | None:
    """The side of the squares that distinct points would fill, if they are on such a grid."""
    steps = np.concatenate([np.diff(np.unique(axis.round(6))) for axis in points.T])
    if len(points) < 9 or not len(steps):
        return None
    step = float(round(steps.min(), 6))
    regular = np.allclose(steps / step, np.round(steps / step), atol=1e-4)
    if not regular or len(points) <= 0.2 * np.prod(np.ptp(points, axis=0) / step + 1):
        return None
    # On a staggered grid, such squares would meet only at their corners.
    gaps = spatial.KDTree(points).query(points[:_ROWS_SEEN], 2)[0][:, 1]
    return step if np.median(gaps) < 1.01 * step else None


def are_apart(shapes: np.ndarray) -> bool:
    """Whether polygons are small things with open ground between them."""
    touching = shapely.STRtree(shapes).query(shapes, "intersects").shape[1] > 2 * len(shapes)
    ground = shapely.multipoints(shapely.get_coordinates(shapes)).convex_hull.area
    return bool(not touching and shapely.area(shapes).sum() < 0.25 * ground)
