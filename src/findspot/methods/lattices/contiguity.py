"""Which polygons touch, decided from their geometry and not only from shared vertices."""

import numpy as np
import shapely
from scipy import sparse

from findspot.core.coordinates import tolerance_of

# A gap under this share of a usual unit's width is probably a slip in digitising.
_HAIR = 0.005


def touching(polygons: np.ndarray, rook: bool, snap: float = 0) -> tuple[np.ndarray, np.ndarray]:
    """The (n, 2) pairs that touch, and a mask of those that do so only by snapping.

    An overlap counts as touching. A rook pair needs contact along a length.
    """
    within = tolerance_of(polygons)
    pairs = _candidates(polygons, max(snap, within))
    exact = _share_vertices(polygons, pairs, rook, within)
    shapely.prepare(polygons)
    exact[~exact] = _in_contact(polygons[pairs[~exact]], rook, within)
    snapped = np.zeros(len(pairs), dtype=bool)
    if snap > within:
        snapped[~exact] = _in_contact(polygons[pairs[~exact]], rook, snap)
    shapely.destroy_prepared(polygons)
    return pairs[exact | snapped], snapped[exact | snapped]


def near_misses(
    polygons: np.ndarray, links: sparse.csr_array, rook: bool, snap: float
) -> np.ndarray:
    """The gaps between unjoined polygons that are apart by a hair's breadth, for their size."""
    reach = _HAIR * float(np.sqrt(np.median(shapely.area(polygons))))
    if reach <= snap:
        return np.empty(0)
    pairs = _candidates(polygons, reach)
    couples = (
        polygons[pairs[~np.asarray(links[pairs[:, 0], pairs[:, 1]], dtype=bool)]]
        if len(pairs)
        else polygons[pairs]
    )
    couples = couples[_in_contact(couples, rook, reach)]
    gaps = shapely.distance(*couples.T)
    return gaps[gaps > max(snap, tolerance_of(polygons))]


def _candidates(polygons: np.ndarray, reach: float) -> np.ndarray:
    bounds = shapely.bounds(polygons) + reach * np.array([-1, -1, 1, 1])
    pairs = shapely.STRtree(polygons).query(shapely.box(*bounds.T)).T
    return pairs[pairs[:, 0] < pairs[:, 1]]


def _share_vertices(
    polygons: np.ndarray, pairs: np.ndarray, rook: bool, within: float
) -> np.ndarray:
    """The pairs with a vertex (for rook, a segment) in common: most of them, found cheaply."""
    if not len(pairs):
        return np.zeros(0, dtype=bool)
    parts, polygon = shapely.get_parts(polygons, return_index=True)
    rings, part = shapely.get_rings(parts, return_index=True)
    vertices, ring = shapely.get_coordinates(rings, return_index=True)
    owner = polygon[part[ring]]
    key = np.unique(vertices[:, 0] + 1j * vertices[:, 1], return_inverse=True)[1]
    if rook:
        long = np.hypot(*np.diff(vertices, axis=0).T) > 4 * within
        real = (ring[:-1] == ring[1:]) & long
        ends = np.minimum(key[:-1], key[1:]) * len(key) + np.maximum(key[:-1], key[1:])
        owner, key = owner[:-1][real], np.unique(ends[real], return_inverse=True)[1]
    shape = (len(polygons), len(vertices))
    owns = sparse.csr_array((np.ones(len(key), dtype=bool), (owner, key)), shape)
    shared = owns @ owns.T
    shared.sort_indices()
    return np.asarray(shared[pairs[:, 0], pairs[:, 1]], dtype=bool)


def _in_contact(couples: np.ndarray, rook: bool, reach: float) -> np.ndarray:
    first, second = couples.T
    close = shapely.dwithin(first, second, reach * (1 + 1e-6))
    if rook:
        # Only the parts near each other matter, and corners cost nothing to dismiss.
        low = np.maximum(shapely.bounds(first)[:, :2], shapely.bounds(second)[:, :2])
        high = np.minimum(shapely.bounds(first)[:, 2:], shapely.bounds(second)[:, 2:])
        close &= np.hypot(*np.maximum(high - low, 0).T) > 2 * reach
        close[close] = _contact_length(first[close], second[close], reach) > 2 * reach
    return close


def _contact_length(first: np.ndarray, second: np.ndarray, reach: float) -> np.ndarray:
    """The extent of what two polygons share once each is snapped to the other.

    Snapping pulls corners that nearly meet to one point, so it cannot make a rook join of them.
    """
    moved = shapely.snap(first, second, reach * (1 + 1e-6))
    other = shapely.snap(second, moved, reach * (1 + 1e-6))
    shared = shapely.intersection(shapely.make_valid(moved), shapely.make_valid(other))
    return shapely.length(shared) / np.where(shapely.area(shared) > 0, 2, 1)
