"""Tree searches in bounded memory, which do not cut through a group of tied neighbours."""

from collections.abc import Callable, Iterator

import numpy as np
from scipy.spatial import KDTree

from findspot.core.parallel import blocks, thread_count

_BLOCK_ENTRIES = 1_000_000
Found = tuple[np.ndarray, np.ndarray, np.ndarray]
Enough = Callable[[np.ndarray, np.ndarray, np.ndarray], np.ndarray]


def build_tree(points: np.ndarray) -> KDTree:
    """A k-d tree, built the quick way."""
    return KDTree(points, balanced_tree=False)


def query(tree: KDTree, points: np.ndarray, count: int) -> tuple[np.ndarray, np.ndarray]:
    """The distances to, and indices of, each point's `count` nearest, as 2D arrays."""
    workers = thread_count() if len(points) * count > 100_000 else 1
    distances, indices = tree.query(points, count, workers=workers)
    return distances.reshape(-1, count), indices.reshape(-1, count)


def query_until(tree: KDTree, points: np.ndarray, count: int, enough: Enough) -> Iterator[Found]:
    """Yield (rows, distances, indices) in blocks, widening each row's search until it is enough."""
    pending = np.arange(len(points))
    while len(pending):
        count = min(count, tree.n)
        unfinished = []
        for block in blocks(len(pending), _BLOCK_ENTRIES // count):
            rows = pending[block]
            distances, indices = query(tree, points[rows], count)
            done = enough(rows, distances, indices) | (count == tree.n)
            if done.any():
                yield rows[done], distances[done], indices[done]
            unfinished.append(rows[~done])
        pending, count = np.concatenate(unfinished), 2 * count


def query_with_ties(tree: KDTree, points: np.ndarray, count: int, within: float) -> Iterator[Found]:
    """Find at least each point's `count` nearest, and all that tie with the last of them."""

    def enough(_: np.ndarray, distances: np.ndarray, __: np.ndarray) -> np.ndarray:
        return distances[:, -1] > distances[:, min(count, tree.n) - 1] + within

    return query_until(tree, points, count + 1, enough)


def tie_ranks(ascending: np.ndarray, within: float | np.ndarray) -> np.ndarray:
    """Rank each row's sorted values, giving the same rank to those that tie."""
    return np.cumsum(np.diff(ascending, axis=1, prepend=ascending[:, :1]) > within, axis=1)


def nearby_ranges(
    centres: np.ndarray, points: np.ndarray, reach: float
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Sort points into strips, so that those within reach of a centre lie in a few runs.

    Returns the order of the points, and the starts and stops of each centre's runs in that order.
    """
    strips_each_side = 4
    low = np.minimum(centres.min(axis=0), points.min(axis=0))
    reach *= 1 + 1e-6
    height = reach / strips_each_side
    stride = max(centres[:, 0].max(), points[:, 0].max()) - low[0] + 3 * reach
    keys = np.floor((points[:, 1] - low[1]) / height) * stride + (points[:, 0] - low[0])
    order = np.argsort(keys, kind="stable")
    steps = np.arange(-strips_each_side, strips_each_side + 1)
    x, y = (centres - low).T[:, :, None]
    strips = np.floor(y / height) + steps
    gap = np.maximum(np.maximum(strips * height - y, y - (strips + 1) * height), 0)
    half = np.sqrt(np.maximum(reach**2 - gap**2, 0)) + 4 * np.spacing(keys.max())
    middles = strips * stride + x
    starts = np.searchsorted(keys[order], middles - half, side="left")
    return order, starts, np.searchsorted(keys[order], middles + half, side="right")
