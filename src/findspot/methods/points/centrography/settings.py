"""The settings of `centrography`."""

from typing import Annotated

from findspot.methods.points.settings import Recorded, Typed
from findspot.study.base import (
    Positive,
    RandomAnalysis,
    Refers,
    Simulations,
)
from findspot.study.registry import Method


class Centrography(Recorded, Typed, RandomAnalysis):
    """Centres, the standard ellipse and the quadrat test, for all points and for each type."""

    boundary: Annotated[str | None, Refers("boundaries")] = None
    """The region searched. The quadrat test needs it."""
    quadrat: Positive | None = None
    """The side of the quadrats. By default, about 25 cover the boundary."""
    simulations: Simulations = 999
    """Simulations for the quadrat test; 0 for chi-square alone."""


METHOD = Method(
    Centrography,
    place=80,
    family="patterns",
    headlines=("summary", "test"),
    outlines=("ellipses", "quadrats"),
)
