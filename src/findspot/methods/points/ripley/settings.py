"""The settings of `ripley`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from findspot.core.text import fold
from findspot.methods.points.settings import Recorded, Typed, check_enough
from findspot.study.base import (
    Labels,
    NumberOrList,
    OneOrMore,
    Positive,
    Probability,
    RandomAnalysis,
    Refers,
    Simulations,
)
from findspot.study.registry import Method

Function = Literal["K", "L", "pcf", "G", "F"]


class Ripley(Recorded, Typed, RandomAnalysis):
    """K, L, pair correlation, G and F, with edge corrections and global envelopes."""

    boundary: Annotated[str, Refers("boundaries")]
    """The region searched."""
    types: Annotated[Labels, Field(max_length=2)] = Field(default_factory=list)
    """One type to analyse, or two for the cross-type functions from the first to the second."""
    functions: Annotated[list[Function], OneOrMore, Field(min_length=1)] = Field(
        ["K", "L", "pcf", "G", "F"]
    )
    """The functions to estimate. `pcf` is the pair correlation."""
    radii: NumberOrList = 50
    """The number of equal steps from 0, or a list of distances."""
    max_distance: Positive | None = None
    """Where the steps end. By default, a quarter of the boundary's shorter side."""
    bandwidth: Positive | None = None
    """The half-width of the pair correlation's kernel. By default, a tenth of the last radius."""
    null_model: Literal["random", "relabel", "shift"] = "random"
    """`random` places the points afresh; `relabel` shuffles the types over the positions; `shift`
    moves the second type against the first, and keeps each one's own pattern."""
    simulations: Simulations = 199
    """Simulations for the global envelopes; 0 for none."""
    alpha: Probability = 0.05
    """The level of the envelopes."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.simulations:
            check_enough(self.simulations, self.alpha)
        if self.null_model == "relabel" and not self.types:
            raise ValueError("`null_model: relabel` needs `type` and `types`.")
        if self.null_model == "shift" and len(self.types) != 2:
            raise ValueError("`null_model: shift` needs `type` and two `types`.")
        if self.null_model == "shift" and self.functions == ["F"]:
            raise ValueError("F describes one type alone, so a shift cannot test it.")
        if len({fold(name) for name in self.types}) < len(self.types):
            raise ValueError("The two `types` are the same. Give it once.")
        if isinstance(self.radii, list):
            rising = self.radii == sorted(set(self.radii))
            if not (self.radii and rising and self.radii[0] >= 0 and self.radii[-1] > 0):
                raise ValueError("`radii` must be rising distances.")
            if self.max_distance:
                raise ValueError("The list of `radii` already sets `max_distance`. Remove it.")
        return self


METHOD = Method(Ripley, place=70, family="patterns", headlines=("test", "summary"))
