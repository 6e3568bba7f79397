"""The settings of `plan`."""

from typing import Annotated, Literal, Self

from pydantic import model_validator

from findspot.methods.points.settings import Typed
from findspot.study.base import (
    Refers,
)
from findspot.study.registry import Method


class Distribution(Typed):
    """A plain plan of points or polygons, with a section if the points have heights."""

    boundary: Annotated[str | None, Refers("boundaries")] = None
    """An outline to draw. Nothing outside it is left out."""
    section: Literal["x", "y", "none"] | None = None
    """The axis that the section runs along. By default, the longer."""
    value: str | None = None
    """Shade polygons by this column, such as a count. `type` then belongs to the `overlay`."""
    shading: Literal["linear", "log"] | None = None
    """The scale of the shades. By default `log` if the values are skewed and not negative."""
    overlay: Annotated[str | None, Refers("data")] = None
    """With `value`: a data set of finds to draw over the polygons."""

    def foreign_columns(self) -> set[str]:
        """The overlay has the types."""
        return {"type"} if self.overlay else set()

    @model_validator(mode="after")
    def _check_shading(self) -> Self:
        if not self.value and (self.overlay or self.shading):
            raise ValueError("`overlay` and `shading` go with `value`.")
        if self.value and self.type and not self.overlay:
            raise ValueError("With `value`, `type` is a column of the `overlay`. Add one.")
        return self


METHOD = Method(Distribution, place=10, family="patterns")
