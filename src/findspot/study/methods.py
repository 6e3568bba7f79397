"""The registry of methods. It names their code without importing it."""

from dataclasses import dataclass
from typing import Any

from findspot.study import lattices, points, surfaces
from findspot.study.base import Analysis


@dataclass(frozen=True)
class Method:
    """Where to find a method.

    `module` bears its name and holds its function, and `figures.<drawing>` its `FIGURES`.
    `family` is the workflow rule that runs it. `headlines` are the tables that a result prints.
    """

    settings: type[Analysis]
    module: str
    drawing: str
    family: str
    headlines: tuple[str, ...] = ("summary",)


def _named(*rows: tuple[Any, ...]) -> dict[str, Method]:
    return {row[1].partition(".")[2]: Method(*row) for row in rows}


METHODS = _named(
    (points.Distribution, "points.plan", "plan", "patterns"),
    (points.NearestNeighbour, "points.nearest_neighbour", "nearest_neighbour", "neighbours"),
    (points.Gravity, "points.gravity", "gravity", "neighbours"),
    (
        points.KthNeighbour,
        "points.kth_neighbour",
        "kth_neighbour",
        "neighbours",
        ("summary", "test", "sensitivity"),
    ),
    (
        points.Segregation,
        "points.segregation",
        "segregation",
        "segregation",
        ("summary", "pairwise"),
    ),
    (points.Ripley, "points.ripley", "ripley", "patterns", ("test", "summary")),
    (points.Density, "points.density", "density", "patterns"),
    (points.Centrography, "points.centrography", "centrography", "patterns", ("summary", "test")),
    (lattices.JoinCounts, "lattices.join_counts", "join_counts", "join_counts"),
    (lattices.Licd, "lattices.licd", "licd", "licd"),
    (lattices.Moran, "lattices.moran", "moran", "moran"),
    (surfaces.Variogram, "surfaces.variogram", "variogram", "variogram", ("model", "lags")),
    (surfaces.Kriging, "surfaces.kriging", "surface", "kriging"),
    (surfaces.Idw, "surfaces.idw", "surface", "interpolation"),
    (surfaces.Tin, "surfaces.tin", "surface", "interpolation"),
    (surfaces.Spline, "surfaces.spline", "surface", "interpolation"),
    (surfaces.Trend, "surfaces.trend", "surface", "interpolation"),
    (surfaces.Sampling, "surfaces.sampling", "sampling", "sampling"),
)
