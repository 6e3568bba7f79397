"""Settings for analyses of grids and parcel maps."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from findspot.study.base import (
    Count,
    Label,
    Positive,
    Probability,
    RandomAnalysis,
    Refers,
    Settings,
    Simulations,
    Tail,
)
from findspot.study.surfaces import Transformed


class Neighbours(Settings):
    """Which units are neighbours."""

    contiguity: Literal["queen", "rook"] = "queen"
    """`queen` joins units that touch or overlap; `rook` needs more than a point of contact."""
    snap: Annotated[float, Field(ge=0)] = 0
    """Bridge gaps up to this wide, in map units."""
    nearest: Annotated[Count, Field(le=1000)] | None = None
    """Instead of contiguity, join each unit to this many nearest, and to any tied with the last."""
    distance: Positive | None = None
    """Instead of contiguity, join units whose centroids are within this distance."""
    order: Annotated[Count, Field(le=20)] = 1
    """The highest order: 2 reaches the neighbours of neighbours."""

    @model_validator(mode="after")
    def _check_rule(self) -> Self:
        if self.nearest or self.distance:
            self.require_one("nearest", "distance")
            if self.snap or self.contiguity != "queen":
                raise ValueError("`contiguity` and `snap` do not go with `nearest` or `distance`.")
        return self


class Weights(Neighbours):
    """Which units are neighbours, and how much each link counts."""

    cumulative: bool = False
    """Take neighbours up to each order, not of exactly that order."""
    weights: Literal["row", "binary"] = "row"
    """`row` makes each unit's links sum to 1; `binary` counts each link as 1."""


class LatticeAnalysis(RandomAnalysis):
    """An analysis of units that have neighbours."""

    boundary: Annotated[str | None, Refers("boundaries")] = None
    """Clip the units to this boundary first."""


class Classified(LatticeAnalysis):
    """An analysis of units that each have a class."""

    presence: str | None = None
    """A column of counts, read as present (above 0) or absent."""
    class_: str | None = Field(None, alias="class")
    """A column of classes."""

    @model_validator(mode="after")
    def _check_column(self) -> Self:
        self.require_one("presence", "class_")
        return self


class JoinCounts(Weights, Classified):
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

    @model_validator(mode="after")
    def _check_sampling(self) -> Self:
        if (self.sampling == "free") != bool(self.probabilities):
            raise ValueError("`sampling: free` and `probabilities` go together. Give both.")
        if self.probabilities and abs(sum(self.probabilities.values()) - 1) > 1e-6:
            raise ValueError("The `probabilities` must sum to 1.")
        if self.sampling == "permutation" and self.simulations < 19:
            raise ValueError("`sampling: permutation` needs 19 or more `simulations`.")
        return self


class Licd(Neighbours, Classified):
    """Local indicators for categorical data: where classes cluster or alternate."""

    variant: Literal["boots", "bivand"] = "boots"
    """`boots` for presence and absence; `bivand` for any number of classes."""
    present: Label | None = None
    """For Boots' variant with `class`: the class that counts as present."""
    window: Annotated[int, Field(ge=3, le=21)] | None = None
    """For Boots' variant on a square grid: an m by m window in place of `order`. It must be odd."""
    configuration: Literal["exact", "sampling", "normal"] = "exact"
    """For Boots' variant: how the p-values of the joins are found."""
    fallback: Literal["sampling", "normal"] = "sampling"
    """What stands in for `exact` in a window too large for it."""
    simulations: Annotated[Simulations, Field(ge=99)] = 9999
    """Shuffles of each window, for `sampling`."""
    convention: Literal["paper", "spdep"] = "paper"
    """For Bivand's variant: dispersion is many mixed joins (`paper`) or few (`spdep`)."""
    adjustment: Literal["sidak", "fdr"] = "sidak"
    """`sidak` allows for the tests within a unit; `fdr` also for the number of units."""
    alpha: Probability = 0.05
    """The significance level."""

    @model_validator(mode="after")
    def _check_variant(self) -> Self:
        boots_only = self.window or self.present or self.configuration != "exact"
        if self.variant == "bivand" and boots_only:
            raise ValueError("`window`, `present` and `configuration` need `variant: boots`.")
        if self.variant == "boots" and self.convention != "paper":
            raise ValueError("`convention` needs `variant: bivand`.")
        if self.window and (self.window % 2 == 0 or self.order != 1):
            raise ValueError("`window` must be odd, and replaces `order`.")
        if self.present and self.presence:
            raise ValueError("`present` goes with `class`, not `presence`.")
        return self


class Moran(Weights, Transformed, LatticeAnalysis):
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
        if self.presence and (self.area or self.transform != "none"):
            raise ValueError("`area` and `transform` go with `value`, not `presence`.")
        return self
