"""The settings of `moran`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from findspot.core import palette
from findspot.methods.lattices.settings import Counted, Weights
from findspot.study.base import (
    Probability,
    Simulations,
    Tail,
    Transformed,
)
from findspot.study.registry import Method


class Moran(Weights, Transformed, Counted):
    """Moran's I, with local Moran, Gi* and local join counts."""

    value: str | None = None
    """The column of values."""
    presence: str | None = None
    """Instead of `value`: a column of counts, read as 1 (above 0) or 0. Adds local join counts."""
    simulations: Annotated[Simulations, Field(ge=19)] = 999
    """Shuffles, for the global test and for each unit's."""
    tail: Tail = "upper"
    """For the global test: `upper` for like neighbours, `lower` for unlike."""
    adjustment: Literal["none", "fdr"] = "none"
    """`fdr` labels the units by their false discovery rate, not by their own p-values."""
    alpha: Probability = 0.05
    """The significance level of the labels."""

    @model_validator(mode="after")
    def _check_column(self) -> Self:
        self.require_one("value", "presence")
        if self.presence and self.transform != "none":
            raise ValueError("`transform` goes with `value`, not `presence`.")
        return self


TYPES: palette.Colours = {
    "High-High": (palette.BROWN, None),
    "High-Low": (palette.YELLOW, "////"),
    "Low-High": (palette.PALE_BLUE, "|||"),
    "Low-Low": (palette.SKY, None),
    "Hot": (palette.BROWN, None),
    "Cold": (palette.SKY, None),
    "Not significant": (palette.BLANK, None),
}
METHOD = Method(Moran, place=110, colours=TYPES)
