"""Settings for placing a site grid by control points."""

from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from findspot.study.base import Pair, Settings

System = Annotated[str | None, BeforeValidator(lambda crs: crs and str(crs))]


class ControlPoint(Settings):
    """One place that is known both on the site grid and on the map."""

    from_: Pair = Field(alias="from")
    """Its `[x, y]`, as the file would give them."""
    to: Pair
    """Its `[east, north]`, or `[longitude, latitude]`."""


class Placement(Settings):
    """How a site grid lies on a map, or on another grid."""

    points: Annotated[list[ControlPoint], Field(max_length=1000)]
    """The control points. Two fix a similarity, and a third checks it."""
    crs: System = None
    """The system of each `to`. By default, the study's."""
    fit: Literal["similarity", "affine"] = "similarity"
    """`similarity` shifts, turns and scales. `affine` also stretches, and needs three points."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if len(self.points) < (3 if self.fit == "affine" else 2):
            raise ValueError("Give 2 or more control points, or 3 for an affine fit.")
        return self


def as_placement(value: Any) -> Any:
    """Let a list of control points stand for the whole setting."""
    return {"points": value} if isinstance(value, list | tuple) else value
