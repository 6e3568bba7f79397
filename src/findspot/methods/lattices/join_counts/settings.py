"""The settings of `join_counts`."""

from typing import Literal, Self

from pydantic import Field, model_validator

from findspot.methods.lattices.settings import Classified, Counted, Weights
from findspot.study.base import (
    Label,
    Probability,
    Simulations,
    Tail,
)
from findspot.study.registry import Method


class JoinCounts(Weights, Classified, Counted):
    """Whether neighbours share a class more often than chance allows."""

    sampling: Literal["nonfree", "free", "permutation"] = "nonfree"
    """`nonfree` fixes the number in each class; `free` draws each unit's class with the given
    `probabilities`; `permutation` takes the moments and p from shuffles."""
    probabilities: dict[Label, Probability] = Field(default_factory=dict)
    """For free sampling: each class's probability, known beforehand."""
    simulations: Simulations = 999
    """Shuffles for `p_permutation`; 0 for none."""
    tail: Tail = "upper"
    """`upper` tests for more joins than expected, `lower` for fewer."""
    area: str | None = None
    """With `presence`: a column of the areas searched. By default, those of the polygons."""

    @model_validator(mode="after")
    def _check_sampling(self) -> Self:
        if (self.sampling == "free") != bool(self.probabilities):
            raise ValueError("`sampling: free` and `probabilities` go together. Give both.")
        if self.probabilities and abs(sum(self.probabilities.values()) - 1) > 1e-6:
            raise ValueError("The `probabilities` must sum to 1.")
        if self.sampling == "permutation" and self.simulations < 19:
            raise ValueError("`sampling: permutation` needs 19 or more `simulations`.")
        if (self.area or self.null_model == "area") and not self.presence:
            raise ValueError("`area` and `null_model: area` need `presence`, a column of counts.")
        if self.null_model == "area" and not self.simulations:
            raise ValueError("`null_model: area` needs `simulations`.")
        return self


METHOD = Method(JoinCounts, place=90)
