"""Finding the grids that finds were recorded to. Positions here are complex numbers, x + iy."""

from dataclasses import dataclass

import numpy as np
from scipy.special import xlogy

from findspot.core.coordinates import distinct_sites

# Any finer, and the step could not be told from the error of the arithmetic.
_MOST_STEPS = 1e6
# How far a find may be from a node, in steps: enough for a turned metre grid kept to the cm.
SLACK = 0.015
_NEAR, _CANDIDATES, _REFINED, _ANCHORS, _HEAPS = 1500, 80, 4, 3, 300
# The log likelihood ratio that a grid needs. The best of all those tried on no grid stays below 15.
_EVIDENCE = 20


@dataclass(frozen=True)
class Grid:
    """Square nodes. `corner` is where a node lies from the middle of its square, in steps."""

    origin: complex
    step: complex
    corner: complex = 0

    @property
    def side(self) -> float:
        """The distance between adjacent nodes."""
        return abs(self.step)

    def nodes(self, places: np.ndarray) -> np.ndarray:
        """The node that each place would be recorded at."""
        if not self.step.imag and not self.corner:
            offsets, side = places - self.origin, self.step.real
            return self.origin + side * (
                np.round(offsets.real / side) + 1j * np.round(offsets.imag / side)
            )
        return self.origin + self.step * np.round((places - self.origin) / self.step + self.corner)

    def holds(self, places: np.ndarray) -> np.ndarray:
        """Which places are at a node."""
        steps = (places - self.origin) / self.step
        return np.abs(steps - np.round(steps)) < SLACK


def as_complex(points: np.ndarray) -> np.ndarray:
    """Plan positions from an (n, 2) or (n, 3) array."""
    return points[:, 0] + 1j * points[:, 1]


def as_points(places: np.ndarray) -> np.ndarray:
    """An (n, 2) array."""
    return np.column_stack([places.real, places.imag])


def common_step(values: np.ndarray) -> float | None:
    """The step that all the columns of an array are whole multiples of, from their least."""
    offsets = values - values.min(axis=0)
    span = offsets.max()
    gaps = np.diff(np.sort(offsets, axis=0), axis=0)
    gaps = gaps[gaps > span / _MOST_STEPS]
    if not len(gaps):
        return None
    step = span / np.round(span / gaps.min())
    return float(step) if np.abs(offsets / step - np.round(offsets / step)).max() < 1e-3 else None


def recording_step(points: np.ndarray) -> float | None:
    """The side of an upright grid that all the points are rounded to, if rounding has merged any.

    Points on a grid with none merged may really stand on it, as posts or test pits do.
    """
    step = common_step(points)
    nodes = np.round((points - points.min(axis=0)) / (step or 1))
    return step if step and len(np.unique(nodes, axis=0)) < len(nodes) else None


def hidden_grid(points: np.ndarray, fine: float) -> Grid | None:
    """The grid, at any angle, that holds far more of some points than chance would put on it.

    It is sought round positions that several finds share. All are rounded to `fine`, if not 0.
    """
    positions, site = distinct_sites(points)
    sites, counts = as_complex(positions), np.bincount(site)
    heaps = np.argsort(-counts, kind="stable")[: min((counts > 1).sum(), _HEAPS)]
    # A heap counts as two however large, since a grid can be laid through any two heaps.
    counts = np.minimum(counts, 2)
    tried = [
        _refined(sites, Grid(sites[heap], step))
        for heap in heaps[:_ANCHORS]
        for step in _likely_steps(sites - sites[heap], counts, heaps, fine)
    ]
    scores = [
        _evidence(counts[grid.holds(sites)].sum() - 4, counts.sum(), grid.side, fine)
        for grid in tried
    ]
    return tried[np.argmax(scores)] if scores and max(scores) > _EVIDENCE else None


def _likely_steps(
    offsets: np.ndarray, counts: np.ndarray, heaps: np.ndarray, fine: float
) -> np.ndarray:
    """The ways from a heap to its neighbours that, taken as a step, lead to the most finds."""
    by_distance = np.argsort(np.abs(offsets), kind="stable")[1:]
    near_heaps = heaps[np.argsort(np.abs(offsets[heaps]), kind="stable")[1:]]
    steps = offsets[np.union1d(by_distance[:_CANDIDATES], near_heaps[:12])]
    near = np.union1d(by_distance[:_NEAR], near_heaps)
    ratios = offsets[near] / steps[:, None]
    is_close = np.abs(ratios) < 5
    is_held = np.abs(ratios - np.round(ratios)) < SLACK * (1 + np.abs(ratios) / 2)
    held, total = (is_held & is_close) @ counts[near], is_close @ counts[near]
    scores = _evidence(held, total, np.abs(steps), fine, 2.5 * SLACK)
    return steps[np.argsort(-scores, kind="stable")[:_REFINED]]


def _evidence(
    held: np.ndarray,
    total: np.ndarray | int,
    side: np.ndarray | float,
    fine: float,
    slack: float = SLACK,
) -> np.ndarray:
    """The log likelihood ratio for so many points lying at nodes, against chance."""
    chance = np.clip((fine / side) ** 2, np.pi * slack**2, 1 - 1e-12)
    share = np.maximum(held / total, chance)
    return total * (xlogy(share, share / chance) + xlogy(1 - share, (1 - share) / (1 - chance)))


def _refined(sites: np.ndarray, grid: Grid) -> Grid:
    """Fit the grid to the sites on it, working outward so that no node is miscounted."""
    distances = np.abs(sites - grid.origin) / grid.side
    reach = 1.5
    while reach < 4 * distances.max():
        near = sites[distances <= reach]
        steps = (near - grid.origin) / grid.step
        is_held = np.abs(steps - np.round(steps)) < SLACK * (
            3 if reach < 2 * distances.max() else 1
        )
        held, nodes = near[is_held], np.round(steps[is_held])
        if len(held) > 1 and (spread := nodes - nodes.mean()).any():
            step = np.vdot(spread, held - grid.origin) / np.vdot(spread, spread)
            grid = Grid(held.mean() - step * nodes.mean(), step)
        reach *= 2
    return grid


def stated_grid(points: np.ndarray, side: float) -> Grid | None:
    """A grid of a known side that nearly all of some points lie on, at whatever angle."""
    sites = as_complex(distinct_sites(points)[0])
    tried = [Grid(sites[0], complex(side))]
    offsets = sites[np.argsort(np.abs(sites - sites[0]), kind="stable")[1:3]] - sites[0]
    for offset in offsets[np.abs(offsets) < 30 * side]:
        across = np.arange(np.ceil(abs(offset) / side) + 1)
        nodes = (across[1:, None] + 1j * across).ravel()
        fitting = nodes[np.abs(np.abs(nodes) * side / abs(offset) - 1) < SLACK]
        tried += [_refined(sites, Grid(sites[0], offset / node)) for node in fitting]
    return next((grid for grid in tried if grid.holds(sites).mean() > 0.95), None)
