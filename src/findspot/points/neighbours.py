"""Neighbour distances, and the votes of tied neighbours."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely
from scipy import sparse

from findspot.core.coordinates import distinct_sites, tolerance
from findspot.core.parallel import blocks
from findspot.core.search import build_tree, query, query_with_ties, tie_ranks


def mean_distances(points: np.ndarray, k: int) -> np.ndarray:
    """The mean distance to the 1st to k-th neighbour."""
    tree = build_tree(points)
    total = np.zeros(k)
    # The tree's own order keeps successive queries in the same part of memory.
    for block in blocks(len(points), 1_000_000 // (k + 1)):
        # Whichever coincident point comes first, dropping one zero drops the point itself.
        total += query(tree, points[tree.indices[block]], k + 1)[0][:, 1:].sum(axis=0)
    return total / len(points)


@dataclass(frozen=True)
class Votes:
    """Who each point's k-th neighbour is, with tied neighbours sharing the vote.

    Points at one position are held as one site, so that a square's worth of finds plotted at
    its centre costs no more than one find. `shares[a, b]` is the vote that a point at site a
    gives to each point at site b other than itself.
    """

    shares: sparse.csr_array
    radii: np.ndarray
    sites: np.ndarray
    site: np.ndarray
    candidate_site: np.ndarray | None

    def table(
        self,
        codes: np.ndarray,
        types: int,
        weights: np.ndarray,
        candidate_codes: np.ndarray | None = None,
    ) -> np.ndarray:
        """Counts by (weighting, type, neighbour's type). Each row of `weights` is by site."""
        base = _tally(self.site, codes, self.shares.shape[0], types)
        if self.candidate_site is None or candidate_codes is None:
            received = self.shares @ base
            own = (weights * self.shares.diagonal()) @ base
        else:
            candidates = _tally(self.candidate_site, candidate_codes, self.shares.shape[1], types)
            received, own = self.shares @ candidates, np.zeros((len(weights), types))
        tables = np.array([(base.T * row) @ received for row in weights])
        tables[:, np.arange(types), np.arange(types)] -= own
        return np.maximum(tables, 0)


def _tally(site: np.ndarray, codes: np.ndarray, sites: int, types: int) -> np.ndarray:
    counts = np.bincount(site * types + codes, minlength=sites * types)
    return counts.reshape(sites, types).astype(float)


def neighbour_votes(
    points: np.ndarray, orders: Sequence[int], candidates: np.ndarray | None = None
) -> list[Votes]:
    """The votes at each order, among the points themselves or among other candidates."""
    sites, site = distinct_sites(points)
    targets, target = (sites, site) if candidates is None else distinct_sites(candidates)
    sizes = np.bincount(target)
    within = tolerance(np.vstack([sites, targets]))
    radii = np.empty((len(orders), len(sites)))
    links: list[list[tuple[np.ndarray, ...]]] = [[] for _ in orders]
    searches = query_with_ties(build_tree(targets), sites, max(orders) + 1, within)
    for rows, distances, indices in searches:
        others = sizes[indices] - ((indices == rows[:, None]) & (candidates is None))
        reached = np.cumsum(others, axis=1)
        for place, k in enumerate(orders):
            radius = distances[np.arange(len(rows)), np.argmax(reached >= k, axis=1)]
            tied = (np.abs(distances - radius[:, None]) <= within) & (others > 0)
            row, column = np.nonzero(tied)
            share = 1 / (others * tied).sum(axis=1)
            links[place].append((share[row], rows[row], indices[row, column]))
            radii[place, rows] = radius
    shape, candidate_site = (len(sites), len(targets)), None if candidates is None else target
    return [
        Votes(_matrix(pieces, shape), radius, sites, site, candidate_site)
        for pieces, radius in zip(links, radii, strict=True)
    ]


def _matrix(pieces: list[tuple[np.ndarray, ...]], shape: tuple[int, int]) -> sparse.csr_array:
    shares, rows, columns = map(np.concatenate, zip(*pieces, strict=True))
    pieces.clear()
    return sparse.csr_array((shares, (rows.astype(np.int32), columns.astype(np.int32))), shape)


def listed_neighbours(
    points: np.ndarray, k: int, candidates: np.ndarray | None = None
) -> tuple[np.ndarray, np.ndarray]:
    """The distances to, and indices of, each point's k nearest. A tie goes to the earlier row."""
    pool = points if candidates is None else candidates
    site = distinct_sites(pool)[1]
    by_site = np.argsort(site, kind="stable")
    place = np.arange(len(pool)) - np.searchsorted(site[by_site], site[by_site])
    # Of a heap of finds at one position, only the first few can ever be listed.
    eligible = np.sort(by_site[place <= k])
    within = tolerance(np.vstack([points, pool]))
    lengths, found = np.empty((len(points), k)), np.empty((len(points), k), dtype=np.int32)
    for rows, distances, indices in query_with_ties(
        build_tree(pool[eligible]), points, k + 1, within
    ):
        indices = eligible[indices]
        itself = (indices == rows[:, None]) & (candidates is None)
        order = np.lexsort((indices, tie_ranks(distances, within), itself))[:, :k]
        lengths[rows] = np.take_along_axis(distances, order, axis=1)
        found[rows] = np.take_along_axis(indices, order, axis=1)
    return lengths, found


def link_layer(
    table: pd.DataFrame, starts: np.ndarray, ends: np.ndarray, crs: Any
) -> gpd.GeoDataFrame:
    """A table whose rows are lines between pairs of points."""
    lines = shapely.linestrings(np.stack([starts, ends], axis=1))
    return gpd.GeoDataFrame(table.reset_index(drop=True), geometry=lines, crs=crs)
