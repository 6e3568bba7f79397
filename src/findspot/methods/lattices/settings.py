"""Settings for analyses of grids and parcel maps."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from findspot.study.base import (
    Count,
    Positive,
    RandomAnalysis,
    Refers,
    Settings,
)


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


class Counted(LatticeAnalysis):
    """An analysis of counts, which may follow the areas of their units."""

    null_model: Literal["shuffle", "area"] | None = None
    """`shuffle` moves the values among the units. `area` deals the finds afresh, in proportion to
    area. By default it is `shuffle`, and if the areas differ a verdict must hold against both."""
