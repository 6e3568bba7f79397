"""The registry of methods. It names their code without importing it."""

from dataclasses import dataclass

from findspot.study import lattices, points, surfaces
from findspot.study.base import Analysis


@dataclass(frozen=True)
class Method:
    """Where to find a method.

    `module` holds a function of the method's name, and `figures.<drawing>` its `FIGURES`.
    `family` is the workflow rule that runs it. `headlines` are the tables that a result prints.
    """

    settings: type[Analysis]
    module: str
    drawing: str
    family: str
    headlines: tuple[str, ...] = ("summary",)


METHODS = {
    "kth_neighbour": Method(
        points.KthNeighbour,
        "points.kth_neighbour",
        "kth_neighbour",
        "neighbours",
        ("summary", "test", "sensitivity"),
    ),
    "segregation": Method(
        points.Segregation,
        "points.segregation",
        "segregation",
        "segregation",
        ("summary", "pairwise"),
    ),
    "join_counts": Method(
        lattices.JoinCounts, "lattices.join_counts", "join_counts", "join_counts"
    ),
    "licd": Method(lattices.Licd, "lattices.licd", "licd", "licd"),
    "variogram": Method(
        surfaces.Variogram, "surfaces.variogram", "variogram", "variogram", ("lags", "model")
    ),
    "kriging": Method(surfaces.Kriging, "surfaces.kriging", "surface", "kriging"),
}
