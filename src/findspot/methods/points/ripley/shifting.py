"""Testing whether two types are independent, by shifting one against the other.

Each shift is measured where the region overlaps its shifted self, so any shape will do. A smaller
overlap gives a noisier curve, which the variance correction of Mrkvička et al. (2021) undoes.
"""

from dataclasses import dataclass, replace

import numpy as np
import shapely

from findspot.core.errors import TooLittleDataError
from findspot.core.randomness import Stream
from findspot.methods.points.grids import Grid, as_points
from findspot.methods.points.ripley.functions import Estimator
from findspot.regions.polygons import dissolve
from findspot.regions.region import Level, Region

_LEAST_OVERLAP, _LEAST_POINTS, _MOST_TRIES = 0.25, 2, 2000


@dataclass(frozen=True)
class Shifter:
    """Two types in their region. Shifts are whole steps of `grid`, if finds are recorded to one."""

    estimate: Estimator
    first: np.ndarray
    second: np.ndarray
    grid: Grid | None

    def null(self, observed: np.ndarray, stream: Stream, simulations: int) -> np.ndarray:
        """The curves of some shifts, scaled to vary as much as the whole region's would."""
        found = stream.simulate(self._shifted, simulations)
        shares, curves = found[:, :1, None], found[:, 1:].reshape(-1, *observed.shape)
        # Roots, because a small overlap's curve is skewed as well as noisy. L is one already.
        power = np.array([[1 if name == "L" else 2] for name in self.estimate.functions])
        roots = np.maximum(curves, 0) ** (1 / power)
        centre = (np.maximum(observed, 0) + np.maximum(curves, 0).sum(axis=0)) / (1 + len(curves))
        centre = centre ** (1 / power)
        return (centre + (roots - centre) * np.sqrt(shares)) ** power

    def _shifted(self, generator: np.random.Generator) -> np.ndarray:
        """The overlap's share of the area, followed by the curves in it."""
        region = self.estimate.region
        for _ in range(_MOST_TRIES):
            shift = self._shift(generator)
            overlap = overlap_of(region.outline, shift)
            if overlap.area < _LEAST_OVERLAP * region.area or not shift.any():
                continue
            part = Region((Level(overlap),))
            kept = [one[part.contains(one)] for one in (self.first, self.second + shift)]
            if min(map(len, kept)) >= _LEAST_POINTS:
                curves = replace(self.estimate, region=part)(*kept)
                return np.r_[overlap.area / region.area, curves.ravel()]
        raise TooLittleDataError(
            "The boundary is too narrow, or the finds too few, to shift one type against the "
            "other. Use `null_model: relabel`."
        )

    def _shift(self, generator: np.random.Generator) -> np.ndarray:
        west, south, east, north = self.estimate.region.outline.bounds
        shift = generator.uniform(-0.5, 0.5, 2) * (east - west, north - south)
        if self.grid is None:
            return shift
        steps = np.round(np.array([complex(*shift)]) / self.grid.step)
        return as_points(steps * self.grid.step)[0]


def overlap_of(outline: shapely.MultiPolygon, shift: np.ndarray) -> shapely.MultiPolygon:
    """What an outline shares with a shifted copy of itself."""
    # Copies, since a prepared geometry cannot be used by two threads at once.
    fixed, moved = (shapely.transform(outline, lambda xy, by=by: xy + by) for by in (0, shift))
    parts = shapely.get_parts(shapely.intersection(fixed, moved))
    parts = parts[shapely.area(parts) > 0]
    return dissolve(parts) if len(parts) else shapely.MultiPolygon()
