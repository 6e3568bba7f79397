"""Fieller, Nolan and Robson's approximate edge weights, from a grid of winding numbers."""

import numpy as np

from findspot.core.raster import Raster
from findspot.regions.region import Level, Region
from findspot.regions.weights import reaches_edge


class WindingGrid:
    """A region as square cells, each inside or outside by the winding number of its centre."""

    def __init__(self, region: Region, cells: int) -> None:
        west, south, east, north = region.outline.bounds
        self.region = region
        self.origin = np.array([west, south])
        self.size = max(east - west, north - south) / cells
        self.cells = cells
        self.plan = self._running_counts(region.plan)
        self.levels = [self._running_counts(level) for level in region.levels]

    def _running_counts(self, level: Level) -> np.ndarray:
        """For each row, how many inside cells lie to the left of each column."""
        crossings = np.zeros((self.cells, self.cells + 1), dtype=np.int32)
        for x0, y0, x1, y1 in (level.edges - np.tile(self.origin, 2)) / self.size - 0.5:
            rows = np.arange(np.ceil(min(y0, y1)), np.ceil(max(y0, y1))).astype(int)
            if len(rows):
                columns = np.ceil(x0 + (rows - y0) * (x1 - x0) / (y1 - y0)).astype(int)
                crossings[rows, columns] += 1 if y1 < y0 else -1
        inside = np.cumsum(crossings, axis=1)[:, :-1] > 0
        return np.pad(np.cumsum(inside, axis=1, dtype=np.int32), ((0, 0), (1, 0)))

    def numbers(self) -> Raster:
        """Each cell's winding number in plan, over the region's bounds: 1 inside, 0 outside."""
        _, south, east, north = self.region.outline.bounds
        columns, rows = np.ceil((np.array([east, north]) - self.origin) / self.size - 1e-9).astype(
            int
        )
        values = np.diff(self.plan, axis=1)[:rows, :columns][::-1].astype(np.int8)
        return Raster(values, self.origin[0], south + rows * self.size, self.size, self.region.crs)

    def inside_shares(self, points: np.ndarray, radii: np.ndarray) -> np.ndarray:
        """The share of the cells in each disc or ball that are inside; 1 if it holds none."""
        shares = np.ones(len(points))
        for i in np.flatnonzero(reaches_edge(self.region, points, radii)):
            centre, radius = (points[i, :2] - self.origin) / self.size - 0.5, radii[i] / self.size
            if points.shape[1] == 2:
                inside, total = self._disc(self.plan, centre, radius)
            else:
                inside, total = self._ball(centre, points[i, 2], radius)
            shares[i] = inside / total if total else 1
        return shares

    def _disc(self, counts: np.ndarray, centre: np.ndarray, radius: float) -> tuple[int, int]:
        rows = _centres_within(centre[1], radius)
        half = np.sqrt(np.maximum(radius**2 - (rows - centre[1]) ** 2, 0))
        ends = np.array([np.ceil(centre[0] - half), np.floor(centre[0] + half) + 1], dtype=int)
        on_grid = (rows >= 0) & (rows < self.cells)
        left, right = counts[rows[on_grid], np.clip(ends[:, on_grid], 0, self.cells)]
        return int((right - left).sum()), int((ends[1] - ends[0]).sum())

    def _ball(self, centre: np.ndarray, height: float, radius: float) -> tuple[int, int]:
        floor, top = self.region.levels[0].bottom, self.region.levels[-1].top
        # Layers about as thick as a cell is wide, which fill the region's height exactly.
        thickness = (top - floor) / max(round((top - floor) / self.size), 1)
        middle, stretch = (height - floor) / thickness - 0.5, thickness / self.size
        inside = total = 0
        for layer in _centres_within(middle, radius / stretch):
            z = floor + (layer + 0.5) * thickness
            pairs = zip(self.region.levels, self.levels, strict=True)
            counts = next((grid for one, grid in pairs if one.bottom <= z < one.top), None)
            section = np.sqrt(max(radius**2 - ((layer - middle) * stretch) ** 2, 0))
            found, cells = self._disc(self.plan if counts is None else counts, centre, section)
            inside, total = inside + (0 if counts is None else found), total + cells
        return inside, total


def _centres_within(middle: float, radius: float) -> np.ndarray:
    return np.arange(np.ceil(middle - radius), np.floor(middle + radius) + 1).astype(int)
