"""The settings of `trend`."""

from typing import Annotated, Self

from pydantic import Field, model_validator

from findspot.methods.surfaces.settings import Interpolation, Nearest
from findspot.study.registry import Method


class Trend(Interpolation):
    """A polynomial in x and y, fitted to all the samples or round each place."""

    degree: Annotated[int, Field(ge=1, le=5)] = 1
    """1 is a plane, 2 a bowl or saddle."""
    nearest: Nearest | None = None
    """Fit afresh at each place to this many nearest samples, the nearer weighing more."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        least = (self.degree + 1) * (self.degree + 2) // 2 + 2
        if self.nearest and self.nearest < least:
            raise ValueError(f"`degree: {self.degree}` needs `nearest` of {least} or more.")
        return self


METHOD = Method(Trend, place=170, family="interpolation")
