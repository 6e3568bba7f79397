"""The settings of `sampling`."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from findspot.study.base import (
    Count,
    OneOrMore,
    Positive,
    RandomAnalysis,
    Refers,
)
from findspot.study.registry import Method


class Sampling(RandomAnalysis):
    """Whether quadrats are large and close enough, from a variogram or from a known scatter."""

    data: Annotated[str | None, Refers("data")] = None
    """A real or simulated scatter of points, to try designs on."""
    variogram: Annotated[str | None, Refers("analyses", "variogram")] = None
    """Instead of `data`: a variogram of the samples dug so far, to advise on."""
    boundary: Annotated[str | None, Refers("boundaries")] = None
    """The area to be sampled. For advice it is by default the convex hull of the samples."""
    spacings: Annotated[list[Positive], OneOrMore, Field(max_length=30)] = Field(
        default_factory=list
    )
    """The distances between quadrats to try. For advice, a range round the present spacing."""
    pits: Annotated[int, Field(ge=0, le=200)] = 10
    """For advice: how many further pits to place."""
    sizes: Annotated[list[Positive], OneOrMore, Field(max_length=10)] = Field(default_factory=list)
    """For a scatter: the sides or diameters of the quadrats to try."""
    shape: Literal["square", "circle"] = "square"
    """For a scatter: the shape of a quadrat."""
    resolution: Positive | None = None
    """For a scatter: the size of the moving average that all designs are judged against. By
    default, the widest spacing."""
    placements: Annotated[Count, Field(le=200)] = 5
    """For a scatter: how many random placings of each design's grid to average over."""
    cell: Positive | None = None
    """For a scatter: the side of a raster cell. By default, about 120 fit across."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one("data", "variogram")
        if self.data and not (self.boundary and self.sizes and self.spacings):
            raise ValueError(
                "Trying designs on a scatter needs `boundary`, `sizes` and `spacings`."
            )
        if self.variogram and (self.sizes or self.resolution or self.cell):
            raise ValueError("`sizes`, `resolution` and `cell` go with `data`, not `variogram`.")
        return self


METHOD = Method(Sampling, place=180, highlights=("next_pits",))
