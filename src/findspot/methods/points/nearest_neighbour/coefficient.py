"""The nearest-neighbour coefficient: NEIG's formulae, Donnelly's, and Monte Carlo runs."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
import shapely

from findspot.core.coordinates import spatial_order
from findspot.core.notes import inform, warn
from findspot.core.search import build_tree, query
from findspot.core.significance import monte_carlo_p, normal_p
from findspot.methods.analysis import Task
from findspot.methods.points.nearest_neighbour.comparison import Comparison
from findspot.methods.points.nearest_neighbour.settings import NearestNeighbour
from findspot.methods.points.neighbours import mean_distances
from findspot.methods.points.rounding import Placer, placer_like
from findspot.regions.region import Level, Region

_CAUTION = "p ignores the edges, and rejects too often. Use p_simulated."


@dataclass(frozen=True)
class Extent:
    """The area and perimeter (NaN if unknown), and how random runs place their points."""

    area: float
    perimeter: float
    place: Placer

    @classmethod
    def of(cls, region: Region | None, settings: NearestNeighbour, points: np.ndarray) -> Extent:
        """From the boundary, or else a rectangle of the given area and perimeter."""
        is_placed = settings.simulations and settings.null_model == "random"
        if region is not None:
            place = placer_like(points, region) if is_placed else region.random_points
            return cls(region.area, region.perimeter, place)
        area = settings.area or 0
        hull = shapely.linestrings(points).convex_hull.area
        if hull > 3 * area or 0 < hull < area / 1000:
            warn(f"`area` is {area:g}, but the points' hull covers {hull:.4g}. Check its units.")
        quarter = max((settings.perimeter or 0) / 4, np.sqrt(area))
        length = quarter + np.sqrt(max(quarter**2 - area, 0))
        if is_placed:
            inform(f"Random runs fill a {length:.4g} by {area / length:.4g} rectangle.")
        outline = shapely.MultiPolygon([shapely.box(0, 0, length, area / length)])
        return cls(area, settings.perimeter or np.nan, Level(outline).random_points)


def coefficient(
    distances: np.ndarray, available: int, extent: Extent, within: bool
) -> dict[str, Any]:
    """The classical test, with the density of the points that could be neighbours."""
    n, observed, density = len(distances), distances.mean(), available / extent.area
    expected, se = 1 / (2 * np.sqrt(density)), 0.26136 / np.sqrt(n * density)
    row = {"n": n, "area": extent.area, "density": density, "observed": observed}
    row |= {"sd": distances.std()} | _test(observed, expected, se, "") | {"tail": "two-sided"}
    if within and np.isfinite(extent.perimeter):
        area, edge = extent.area, extent.perimeter
        expected = 0.5 * np.sqrt(area / n) + (0.0514 + 0.0412 / np.sqrt(n)) * edge / n
        se = np.sqrt(0.0703 * area / n**2 + 0.037 * edge * np.sqrt(area / float(n) ** 5))
        row |= {"perimeter": edge} | _test(observed, expected, se, "_donnelly")
    return row | {"caution": _CAUTION}


def _test(observed: float, expected: float, se: float, suffix: str) -> dict[str, float]:
    z = (observed - expected) / se
    values = {"expected": expected, "ratio": observed / expected, "se": se, "z": z}
    values["p"] = float(normal_p(np.array(z), "two-sided"))
    return {name + suffix: value for name, value in values.items()}


def simulated_test(
    task: Task,
    settings: NearestNeighbour,
    points: np.ndarray,
    comparison: Comparison,
    extent: Extent,
    observed: float,
) -> dict[str, Any]:
    """The mean distance against that of runs with the same numbers of points."""
    if not settings.simulations:
        return {}
    count = len(comparison.base)
    others = 0 if comparison.candidates is None else len(comparison.candidates)
    # Two groups swap labels between themselves. One group is drawn from all the positions.
    positions = points[np.r_[comparison.base, comparison.pool]] if others else points
    positions = positions[spatial_order(positions)]

    def mean_distance(generator: np.random.Generator) -> np.ndarray:
        if settings.null_model == "relabel":
            placed = generator.permutation(positions)[: count + others]
        else:
            placed = extent.place(count + others, generator)
        if not others:
            return mean_distances(placed, 1)[0]
        return query(build_tree(placed[count:]), placed[:count], 1)[0].mean()

    null = task.stream.child(*comparison.names.values()).simulate(
        mean_distance, settings.simulations
    )
    return {
        "null_model": settings.null_model,
        "simulations": settings.simulations,
        "expected_simulated": null.mean(),
        "ratio_simulated": observed / null.mean() if null.any() else np.nan,
        "p_simulated": float(monte_carlo_p(np.array(observed), null, "two-sided")),
    }
