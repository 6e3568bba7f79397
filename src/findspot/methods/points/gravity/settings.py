"""The settings of `gravity`."""

from typing import Annotated

from pydantic import Field

from findspot.methods.points.settings import Order
from findspot.study.base import (
    Analysis,
    Positive,
    Refers,
)
from findspot.study.registry import Method


class Gravity(Analysis):
    """The sites that attract each site most strongly, by size and distance."""

    size: str
    """The column of sizes."""
    exponent: Annotated[float, Field(gt=0, le=10)] = 2
    """The power of the distance that the product of two sizes is divided by."""
    k: Order = 1
    """How many attractors to list for each site."""
    min_distance: Positive | None = None
    """Count closer sites as this far apart. Without it, coincident sites ignore each other."""
    label: str | None = None
    """The column that names each site. By default, the data set's `label`."""
    boundary: Annotated[str | None, Refers("boundaries")] = None
    """Use only the sites inside this boundary."""


METHOD = Method(Gravity, place=60, family="neighbours", highlights=("attractors",))
