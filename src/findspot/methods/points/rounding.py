"""Random patterns that are recorded as coarsely as the observed one.

Rounding makes some distances too common and others impossible. Against unrounded simulations,
a large random pattern would then seem to be clustered or evenly spaced.
"""

from collections.abc import Callable
from threading import Lock

import numpy as np

from findspot.core.notes import inform
from findspot.regions.region import Region

Placer = Callable[[int, np.random.Generator], np.ndarray]
# Any finer, and the step could not be told from the error of the arithmetic.
_MOST_STEPS = 1e6


def recording_step(points: np.ndarray) -> float | None:
    """The side of the grid that the points are rounded to, if rounding has merged any.

    Points on a grid with none merged may really stand on it, as posts or test pits do.
    """
    offsets = points - points.min(axis=0)
    span = offsets.max()
    gaps = np.diff(np.sort(offsets, axis=0), axis=0)
    gaps = gaps[gaps > span / _MOST_STEPS]
    if not len(gaps):
        return None
    step = span / np.round(span / gaps.min())
    nodes = np.round(offsets / step)
    on_grid = np.abs(offsets / step - nodes).max() < 1e-3
    return float(step) if on_grid and len(np.unique(nodes, axis=0)) < len(nodes) else None


def placer_like(points: np.ndarray, region: Region) -> Placer:
    """A function that places points at random in the region, rounded as `points` are."""
    step = recording_step(points)
    if step is None:
        return region.random_points
    inform(f"The positions are recorded to {step:.6g}, so simulated points are rounded likewise.")
    # A prepared GEOS geometry cannot be queried by two threads at once.
    origin, lock = points.min(axis=0), Lock()

    def place(count: int, generator: np.random.Generator) -> np.ndarray:
        kept = np.empty((0, 2))
        while len(kept) < count:
            drawn = region.random_points(count - len(kept) + count // 20 + 5, generator)
            rounded = origin + step * np.round((drawn - origin) / step)
            with lock:
                kept = np.vstack([kept, rounded[region.contains(rounded)]])
        return kept[:count]

    return place
