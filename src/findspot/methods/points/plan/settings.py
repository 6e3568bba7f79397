"""The settings of `plan`."""

from typing import Annotated, Literal

from findspot.methods.points.settings import Typed
from findspot.study.base import (
    Refers,
)
from findspot.study.registry import Method


class Distribution(Typed):
    """A plain plan of points or polygons, with a section if the points have heights."""

    boundary: Annotated[str | None, Refers("boundaries")] = None
    """An outline to draw. Nothing outside it is left out."""
    section: Literal["x", "y", "none"] | None = None
    """The axis that the section runs along. By default, the longer."""


METHOD = Method(Distribution, place=10, family="patterns")
