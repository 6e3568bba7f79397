"""Counting the types of points' neighbours, with tied neighbours sharing the vote."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse

from findspot.core.coordinates import distinct_sites, tolerance
from findspot.core.search import build_tree, query_with_ties
from findspot.methods.points import kernels

_MOST_PAIRS = 8_000_000


@dataclass(frozen=True)
class Sites:
    """Distinct positions, and the one that each point stands at.

    A square's worth of finds plotted at its centre then costs no more than one find.
    """

    positions: np.ndarray
    of_point: np.ndarray

    @cached_property
    def _members(self) -> tuple[np.ndarray, np.ndarray]:
        starts = np.cumsum(np.bincount(self.of_point + 1))
        return np.argsort(self.of_point, kind="stable").astype(np.uint32), starts.astype(np.uint32)

    def tally(self, codes: np.ndarray, types: int) -> tuple[np.ndarray, ...]:
        """How many points of each type are at each site."""
        return kernels.tally(codes.astype(np.uint32, copy=False), *self._members, types)


@dataclass(frozen=True)
class Votes:
    """Who each point's k-th neighbour is at some orders, with tied neighbours sharing the vote.

    A link (a, b, share) is the vote that a point at site a gives to each other point at site b.
    `radii` is by (order, site).
    """

    links: list[tuple[np.ndarray, ...]]
    radii: np.ndarray
    sites: Sites
    targets: Sites

    def tables(
        self,
        codes: np.ndarray,
        types: int,
        weights: np.ndarray | None = None,
        candidate_codes: np.ndarray | None = None,
    ) -> np.ndarray:
        """Counts by (order, weighting, type, neighbour's type). `weights` is shaped like `radii`.

        The first weighting is none, and is the only one if there are no weights.
        """
        base = self.sites.tally(codes, types)
        targets = base if candidate_codes is None else self.targets.tally(candidate_codes, types)
        sums = [
            kernels.count_votes(links, base, targets, by_site, types, targets is base)
            for links, by_site in zip(
                self.links, self.radii if weights is None else weights, strict=True
            )
        ]
        return _as_tables(sums, types, weights is not None)

    def recounter(
        self, types: int, weights: np.ndarray | None
    ) -> Callable[[np.ndarray], np.ndarray]:
        """`tables` as a function of the codes, made ready for many relabellings."""
        sizes = np.bincount(self.sites.of_point)
        pairs = sum(int(sizes[a] @ sizes[b]) for a, b, _ in self.links)
        if pairs > min(_MOST_PAIRS, 4 * sum(len(a) for a, _, _ in self.links)):
            return lambda codes: self.tables(codes, types, weights)
        listed = list(map(self._pairs, self.links, self.radii if weights is None else weights))
        return lambda codes: _as_tables(
            [kernels.count_pairs(one, codes, types) for one in listed], types, weights is not None
        )

    def _pairs(self, links: tuple[np.ndarray, ...], weights: np.ndarray) -> tuple[np.ndarray, ...]:
        """The links between points, not sites, each with its plain and weighted vote."""
        site = self.sites.of_point
        stands = sparse.csr_array((np.ones(len(site)), (np.arange(len(site)), site)))
        shares = sparse.csr_array((links[2], links[:2]), (len(weights),) * 2)
        pairs = (stands @ shares @ stands.T).tocoo()
        plain = pairs.data * (pairs.row != pairs.col)
        votes = np.column_stack([plain, plain * weights[site[pairs.row]]])
        return pairs.row.astype(np.uint32), pairs.col.astype(np.uint32), votes


def _as_tables(sums: list[np.ndarray], types: int, is_weighted: bool) -> np.ndarray:
    return np.moveaxis(np.reshape(sums, (-1, types, types, 2)), 3, 1)[:, : 1 + is_weighted]


def neighbour_votes(
    points: np.ndarray, orders: Sequence[int], candidates: np.ndarray | None = None
) -> Votes:
    """The votes at each order, among the points themselves or among other candidates."""
    sites = Sites(*distinct_sites(points))
    targets = sites if candidates is None else Sites(*distinct_sites(candidates))
    sizes = np.bincount(targets.of_point)
    within = tolerance(np.vstack([sites.positions, targets.positions]))
    radii = np.empty((len(orders), len(sites.positions)))
    links: list[list[tuple[np.ndarray, ...]]] = [[] for _ in orders]
    tree = build_tree(targets.positions)
    for rows, distances, indices in query_with_ties(tree, sites.positions, max(orders) + 1, within):
        others = sizes[indices] - ((indices == rows[:, None]) & (candidates is None))
        reached = np.cumsum(others, axis=1)
        for place, k in enumerate(orders):
            radius = distances[np.arange(len(rows)), np.argmax(reached >= k, axis=1)]
            tied = (np.abs(distances - radius[:, None]) <= within) & (others > 0)
            row, column = np.nonzero(tied)
            ends = rows[row].astype(np.uint32), indices[row, column].astype(np.uint32)
            links[place].append((*ends, 1 / (others * tied).sum(axis=1)[row]))
            radii[place, rows] = radius
    return Votes(list(map(_joined, links)), radii, sites, targets)


def _joined(pieces: list[tuple[np.ndarray, ...]]) -> tuple[np.ndarray, ...]:
    whole = tuple(map(np.concatenate, zip(*pieces, strict=True)))
    pieces.clear()
    return whole
