"""Edge-corrected estimates of K, L, the pair correlation g, G and F."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from findspot.core.coordinates import tolerance_of
from findspot.core.parallel import blocks, threaded_map
from findspot.core.raster import Raster
from findspot.core.search import build_tree, nearby_ranges, query
from findspot.regions.kernels import circle_pairs
from findspot.regions.region import Region
from findspot.regions.weights import distance_to_edge

_SECOND_ORDER = {"K", "L", "pcf"}
CORRECTIONS = dict.fromkeys(_SECOND_ORDER, "isotropic") | dict.fromkeys("GF", "Kaplan-Meier")
_STEPS_PER_BANDWIDTH = 100
_TEST_POINTS = 4000


@dataclass(frozen=True)
class Estimator:
    """The window and radii that a pattern and all its simulations share."""

    region: Region
    radii: np.ndarray
    bandwidth: float
    functions: list[str]

    def __call__(self, points: np.ndarray, targets: np.ndarray | None = None) -> np.ndarray:
        """Each function at each radius: among the points, or from them to some targets."""
        pool = points if targets is None else targets
        curves = self._second_order(points, targets) if set(self.functions) & _SECOND_ORDER else {}
        if "G" in self.functions:
            nearest = query(build_tree(pool), points, 1 + (targets is None))[0][:, -1]
            curves["G"] = self._kaplan_meier(nearest, distance_to_edge(self.region.plan, points))
        if "F" in self.functions:
            places, clearance = self._test_points
            curves["F"] = self._kaplan_meier(query(build_tree(pool), places, 1)[0][:, 0], clearance)
        return np.array([curves[name] for name in self.functions])

    def theoretical(self, targets: int) -> np.ndarray:
        """The functions of a Poisson process with so many targets expected in the region."""
        r = self.radii
        empty = 1 - np.exp(-np.pi * r**2 * targets / self.region.area)
        curves = {"K": np.pi * r**2, "L": r, "pcf": np.ones_like(r), "G": empty, "F": empty}
        return np.array([curves[name] for name in self.functions])

    @cached_property
    def _within(self) -> float:
        return tolerance_of(self.region.outline)

    @cached_property
    def _steps(self) -> np.ndarray:
        """Fine, equal steps of distance, as far as any pair can count."""
        reach = self.radii[-1] + self._within + self.bandwidth * ("pcf" in self.functions)
        count = min(_STEPS_PER_BANDWIDTH * reach / self.bandwidth, 20_000)
        return np.linspace(0, reach, round(count) + 2)

    @cached_property
    def _smoother(self) -> np.ndarray:
        """Epanechnikov weights, over those that a random pattern's pairs would add up to."""
        kernel = np.maximum(1 - ((self.radii[:, None] - self._steps) / self.bandwidth) ** 2, 0)
        rings = 2 * np.pi * self._steps * self._steps[1]
        return kernel / np.maximum(kernel @ rings, 1e-300)[:, None]

    def _second_order(
        self, points: np.ndarray, targets: np.ndarray | None
    ) -> dict[str, np.ndarray]:
        pool, reach = points if targets is None else targets, self._steps[-1]
        order, starts, stops = nearby_ranges(points, pool, reach)
        arranged, edges = np.ascontiguousarray(pool[order].T), self.region.plan.edges
        closed, nodes = np.r_[0, self.radii] + self._within, len(self._steps) - 1

        def add_up(block: slice) -> tuple[np.ndarray, np.ndarray]:
            runs = starts[block], stops[block]
            return circle_pairs(points[block], *runs, arranged, edges, closed, nodes, reach)

        sums = threaded_map(add_up, blocks(len(points), 2048))
        by_radius, by_step = (np.sum(pieces, axis=0) for pieces in zip(*sums, strict=True))
        own = len(points) * (targets is None)
        by_radius[0] -= own
        by_step[0] -= own
        per_pair = self.region.area / (len(points) * len(pool) - own)
        k = np.cumsum(by_radius)[1:] * per_pair
        curves = {"K": k, "L": np.sqrt(k / np.pi)}
        if "pcf" in self.functions:
            curves["pcf"] = (self._smoother * by_step).sum(axis=1) * per_pair
        return curves

    @cached_property
    def _test_points(self) -> tuple[np.ndarray, np.ndarray]:
        spacing = float(np.sqrt(self.region.area / _TEST_POINTS))
        places = Raster.over(self.region, spacing, is_setting=False).centres()
        return places, distance_to_edge(self.region.plan, places)

    def _kaplan_meier(self, distances: np.ndarray, clearance: np.ndarray) -> np.ndarray:
        """The distribution of distances, each censored where the edge is nearer."""
        seen = distances <= clearance + self._within
        # Where a distance and a censoring tie, the distance comes first.
        times = np.where(seen, distances, clearance + 2 * self._within)
        order = np.argsort(times)
        survival = np.cumprod(np.r_[1, 1 - seen[order] / np.arange(len(times), 0, -1)])
        return 1 - survival[np.searchsorted(times[order], self.radii + self._within, side="right")]
