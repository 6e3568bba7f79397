"""Random patterns that are recorded as coarsely as the observed one.

Rounding makes some distances too common and others impossible. Against unrounded simulations,
a random pattern would seem clustered or evenly spaced. Often only some finds are coarse, such as
those from the sieve, which stand at the middle of their square.
"""

from dataclasses import dataclass, field, replace
from functools import cached_property
from threading import Lock
from typing import Any

import geopandas as gpd
import numpy as np
import shapely
from scipy.special import chdtrc

from findspot.core.columns import numbers
from findspot.core.coordinates import distinct_sites, point_coordinates
from findspot.core.errors import FindspotError, TooLittleDataError, naming_rows
from findspot.core.notes import inform
from findspot.core.search import build_tree
from findspot.methods.points import grids
from findspot.methods.points.grids import Grid, as_complex, as_points
from findspot.regions.polygons import dissolve
from findspot.regions.region import Level, Region

# The kind of a point that is on no coarse grid.
PLOTTED = -1
_MOST_GRIDS, _MOST_STATED, _MOST_SQUARES, _MOST_ROUNDS = 3, 20, 20_000, 1000
# A prepared GEOS geometry cannot be queried by two threads at once.
_LOCK = Lock()


@dataclass(frozen=True)
class Recording:
    """How some points were recorded, in a region.

    `kinds` gives the coarse grid of each point. The rest are rounded to `fine`, if there is one.
    With `by_place`, a find's kind depends on where it lies, as when one trench was only sieved.
    """

    region: Region
    points: np.ndarray
    kinds: np.ndarray
    coarse: list[Grid] = field(default_factory=list)
    fine: Grid | None = None
    by_place: bool = False

    @classmethod
    def of(
        cls,
        frame: gpd.GeoDataFrame,
        region: Region,
        precision: float | str | None,
        always: bool = True,
    ) -> "Recording":
        """As `precision` states, or as the positions show. It is reported.

        Unless `always`, a grid too fine to matter beside the spacing of the points is ignored.
        """
        points = point_coordinates(frame, 3 if frame.has_z.all() else 2)
        plain = cls(region, points, np.full(len(points), PLOTTED))
        found = plain._detected(always) if precision is None else plain._stated(frame, precision)
        coarse = [found._anchored(grid, found.kinds == n) for n, grid in enumerate(found.coarse)]
        fine = found.fine and found._anchored(found.fine, found.kinds == PLOTTED)
        found = replace(found, coarse=coarse, fine=fine)
        found = replace(found, by_place=found._is_by_place())
        found._report()
        return found

    @property
    def is_exact(self) -> bool:
        """Whether there is no rounding to allow for."""
        return self.fine is None and not self.coarse

    def _matters(self, side: float) -> bool:
        """Whether enough points would coincide to move a test by part of its standard error."""
        return side**2 * len(self.points) ** 1.5 / self.region.area > 0.2

    def _detected(self, always: bool) -> "Recording":
        flat, kinds, coarse = self.points[:, :2], self.kinds.copy(), list[Grid]()
        rounding = grids.common_step(flat) or 0
        while len(coarse) < _MOST_GRIDS and (kinds == PLOTTED).sum() > 2:
            grid = grids.hidden_grid(flat[kinds == PLOTTED], rounding)
            if grid is None or not self._matters(grid.side):
                break
            kinds[(kinds == PLOTTED) & grid.holds(as_complex(flat))] = len(coarse)
            coarse.append(grid)
        step = grids.recording_step(flat) if (kinds == PLOTTED).any() else None
        is_used = step and (always or self._matters(step))
        fine = Grid(complex(*flat.min(axis=0)), complex(step)) if step and is_used else None
        return replace(self, kinds=kinds, coarse=coarse, fine=fine)

    def _stated(self, frame: gpd.GeoDataFrame, precision: float | str) -> "Recording":
        sides = stated_sides(frame, precision)
        kinds, coarse = self.kinds.copy(), list[Grid]()
        for side in np.unique(sides[sides > 0])[::-1]:
            grid = grids.stated_grid(self.points[sides == side, :2], side)
            if grid is not None:
                kinds[sides == side] = len(coarse)
                coarse.append(grid)
            elif self._matters(side):
                raise FindspotError(
                    f"The finds with a `precision` of {side:g} are not on one grid of that side "
                    f"({naming_rows(frame.index[sides == side])}). Give the side of their squares."
                )
        return replace(self, kinds=kinds, coarse=coarse)

    def _anchored(self, grid: Grid, members: np.ndarray) -> Grid:
        """Nodes along two edges of the region, and not the others, are corners of their squares."""
        nodes, counts = np.unique(grid.nodes(as_complex(self.points[members])), return_counts=True)
        if len(nodes) > _MOST_SQUARES or not self._matters(grid.side):
            return grid
        edge, places = self.region.outline.boundary, shapely.points(as_points(nodes))
        if not shapely.dwithin(edge, places, grids.SLACK * grid.side).any():
            return grid
        near = shapely.dwithin(edge, places, 1.5 * grid.side)

        def likelihood(corner: complex) -> float:
            squares = _squares(nodes[near] - corner * grid.step, grid.step)
            shares = shapely.area(shapely.intersection(squares, self.region.outline)) / grid.side**2
            return float(counts[near] @ np.log(np.maximum(shares, 1e-9)))

        corner = max((0.5 + 0.5j, 0.5 - 0.5j, -0.5 + 0.5j, -0.5 - 0.5j), key=likelihood)
        return replace(grid, corner=corner) if likelihood(corner) > likelihood(0) + 8 else grid

    def _is_by_place(self) -> bool:
        """Whether squares hold one kind of find or another, where chance would often give both."""
        if len(np.unique(self.kinds)) < 2:
            return False
        square = np.unique(self.coarse[0].nodes(as_complex(self.points)), return_inverse=True)[1]
        sizes, first = np.bincount(square), np.bincount(square, self.kinds == 0)
        share = first.sum() / sizes.sum()
        expected = (1 - share**sizes - (1 - share) ** sizes).sum()
        return bool(expected > 10 and ((first > 0) & (first < sizes)).sum() < expected / 4)

    def _report(self) -> None:
        for kind, grid in enumerate(self.coarse):
            inform(
                f"{(self.kinds == kind).sum():,} of {len(self.kinds):,} positions are recorded to "
                f"{grid.side:.4g}{', in one part of the site' * self.by_place}, so simulated "
                "points are rounded likewise."
            )
        if self.fine is not None:
            inform(
                f"The positions are recorded to {self.fine.side:.6g}, so simulated points are "
                "rounded likewise."
            )

    def in_rectangle(self, length: float) -> "Recording":
        """The same, for a region of the same area that is known only by its area and length."""
        area, grid = self.region.area, next(iter(self.coarse), self.fine)
        count = max(round(area / grid.side**2), 1) if grid else 0
        outline = shapely.MultiPolygon([shapely.box(0, 0, length, area / length)])
        if grid and count <= _MOST_SQUARES:
            # Whole squares, since part of a square would hold too few finds.
            row, column = np.divmod(np.arange(count), max(round(length / grid.side), 1))
            corners = np.array([column, row, column + 1, row + 1]) * grid.side
            outline = dissolve(shapely.box(*corners))

        def upright(one: Grid) -> Grid:
            return Grid((0.5 + 0.5j) * one.side, complex(one.side))

        coarse, fine = list(map(upright, self.coarse)), self.fine and upright(self.fine)
        return replace(
            self, region=Region((Level(outline),)), coarse=coarse, fine=fine, by_place=False
        )

    def place(
        self, groups: list[np.ndarray], generator: np.random.Generator, dimensions: int = 2
    ) -> np.ndarray:
        """A random point for each of some groups' rows, one group after another."""
        kinds = np.concatenate([np.sort(self.kinds[rows]) for rows in groups])
        if self.is_exact:
            return self.region.random_points(len(kinds), generator, dimensions)
        if self.by_place:
            return self._placed(None, len(kinds), generator, dimensions)
        placed = np.empty((len(kinds), dimensions))
        for kind, count in zip(*np.unique(kinds, return_counts=True), strict=True):
            placed[kinds == kind] = self._placed(kind, count, generator, dimensions)
        return placed

    def _placed(
        self, kind: int | None, count: int, generator: np.random.Generator, dimensions: int
    ) -> np.ndarray:
        kept = np.empty((0, dimensions))
        for _ in range(_MOST_ROUNDS):
            drawn = self.region.random_points(
                count - len(kept) + count // 20 + 5, generator, dimensions
            )
            kinds = self._kinds_at(drawn) if kind is None else np.full(len(drawn), kind)
            usable = np.ones(len(drawn), dtype=bool)
            for one in np.unique(kinds):
                drawn[kinds == one], usable[kinds == one] = self._rounded(drawn[kinds == one], one)
            with _LOCK:
                kept = np.vstack([kept, drawn[usable & self.region.contains(drawn)]])
            if len(kept) >= count:
                return kept[:count]
        raise TooLittleDataError("Hardly any square of the recording grid is in the boundary.")

    def _rounded(self, points: np.ndarray, kind: int) -> tuple[np.ndarray, np.ndarray]:
        """The points as recorded, and which would not be mistaken for those of an earlier kind."""
        grid = self.fine if kind == PLOTTED else self.coarse[kind]
        places = grid.nodes(as_complex(points)) if grid else as_complex(points)
        earlier = self.coarse if kind == PLOTTED else self.coarse[:kind]
        usable = np.ones(len(points), dtype=bool)
        for other in earlier if grid else ():
            # A fine grid that is stated may be as coarse as one of these.
            if grid and other.side > 1.1 * grid.side:
                usable &= ~other.holds(places)
        points[:, :2] = as_points(places)
        if points.shape[1] == 3 and (spits := self._spits.get(kind)):
            points[:, 2] = spits[0] + spits[1] * np.round((points[:, 2] - spits[0]) / spits[1])
        return points, usable

    @cached_property
    def _spits(self) -> dict[int, tuple[float, float]]:
        """The lowest height of each kind, and the step that its heights are rounded to."""
        heights = {kind: self.points[self.kinds == kind, 2:] for kind in np.unique(self.kinds)}
        return {
            kind: (one.min(), step)
            for kind, one in heights.items()
            if len(np.unique(one)) < len(one) / 2 and (step := grids.common_step(one))
        }

    @cached_property
    def _sites(self) -> tuple[Any, np.ndarray]:
        positions, site = distinct_sites(self.points[:, :2])
        kinds = np.full(len(positions), PLOTTED)
        np.maximum.at(kinds, site, self.kinds)
        return build_tree(positions), kinds

    def _kinds_at(self, points: np.ndarray) -> np.ndarray:
        """The kind of the find nearest to the middle of each point's square."""
        grid, (tree, kinds) = self.coarse[0], self._sites
        middles = grid.nodes(as_complex(points)) - grid.corner * grid.step
        return kinds[tree.query(as_points(middles))[1]]

    def differs_by(self, codes: np.ndarray) -> bool:
        """Whether some types are recorded more coarsely than others."""
        kinds, types = (np.unique(one, return_inverse=True)[1] for one in (self.kinds, codes))
        table = np.zeros((kinds.max() + 1, types.max() + 1))
        np.add.at(table, (kinds, types), 1)
        expected = np.outer(table.sum(axis=1), table.sum(axis=0)) / table.sum()
        freedom = kinds.max() * types.max()
        statistic = ((table - expected) ** 2 / expected).sum()
        return bool(freedom and not self.by_place and chdtrc(freedom, statistic) < 0.05)


def stated_sides(frame: gpd.GeoDataFrame, precision: float | str) -> np.ndarray:
    """The side of the square that each find is recorded to; 0 for one that was plotted."""
    if not isinstance(precision, str):
        return np.full(len(frame), precision)
    sides = np.nan_to_num(numbers(frame, precision))
    if (sides < 0).any() or len(np.unique(sides)) > _MOST_STATED:
        raise FindspotError(
            f"`precision: {precision}` must hold the side of each find's square, with at most "
            f"{_MOST_STATED} different values. Leave it empty for a find that was plotted."
        )
    return sides


def _squares(middles: np.ndarray, step: complex) -> np.ndarray:
    corners = middles[:, None] + step * np.array([-1 - 1j, 1 - 1j, 1 + 1j, -1 + 1j]) / 2
    return shapely.polygons(np.stack([corners.real, corners.imag], axis=-1))
