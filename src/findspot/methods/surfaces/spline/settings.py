"""The settings of `spline`."""

from typing import Annotated

from pydantic import Field

from findspot.methods.surfaces.settings import Interpolation, Nearest
from findspot.study.base import NotNegative
from findspot.study.registry import Method


class Spline(Interpolation):
    """A thin-plate spline."""

    smoothing: NotNegative | None = None
    """0 passes through every sample; more is smoother. By default, chosen by cross-validation."""
    nearest: Annotated[Nearest, Field(ge=4)] | None = None
    """Use only this many nearest samples for each prediction. By default, all are used."""


METHOD = Method(Spline, place=160, family="interpolation")
