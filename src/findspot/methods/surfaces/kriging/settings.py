"""The settings of `kriging`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from findspot.methods.surfaces.settings import Mapped
from findspot.study.base import (
    Positive,
    Refers,
)
from findspot.study.registry import Method


class Kriging(Mapped):
    """The best linear prediction under a variogram model, with its error."""

    data: Annotated[str | None, Refers("data")] = None
    """The samples. By default, those of the variogram."""
    variogram: Annotated[str, Refers("analyses", "variogram")]
    """The variogram analysis that gives the values, their transform and the model."""
    drift: Literal["none", "linear"] = "none"
    """`none` for ordinary kriging; `linear` for universal kriging with a sloping mean."""
    nearest: Annotated[int, Field(ge=2, le=500)] | None = None
    """Use only this many nearest samples for each prediction. By default, all are used."""
    block: Positive | None = None
    """Predict the mean over a square of this side, not the value at a point."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.drift == "linear" and self.nearest and self.nearest < 4:
            raise ValueError("A linear drift needs `nearest` of 4 or more.")
        return self


METHOD = Method(Kriging, place=130)
