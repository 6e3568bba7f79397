"""Settings for shaping rows once they are read."""

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from findspot.study.base import OneOrMore, Positive, Settings
from findspot.study.tables import TableOptions

Anchor = Literal["sw", "se", "nw", "ne", "centre"]
Key = str | Annotated[list[str], Field(min_length=1)]


class Join(TableOptions):
    """A table of attributes to add to the rows."""

    file: str
    """The table, relative to the study file."""
    key: Key
    """The column that identifies each row of the data, or a list of columns that together do."""
    table_key: Key | None = None
    """The table's matching column, if its name differs."""


class Shaping(Settings):
    """What may be done to rows, whether they come from a file or from another data set."""

    label: str | None = None
    """The column that names each row in listings. It is always read as text."""
    cell: Positive | None = None
    """Turn each row into a square cell of this side."""
    anchor: Anchor = "sw"
    """The point of the cell that `x` and `y` give."""
    centroids: bool = False
    """Take each polygon or line as the point at its centroid, as for graves or postholes."""
    join: Join | None = None
    """Add the columns of another table, matching rows by a key."""
    objects: Annotated[list[str], OneOrMore] = Field(default_factory=list)
    """Columns that identify an object. Its shots become one point, with its long axis."""

    @model_validator(mode="after")
    def _check_objects(self) -> Self:
        if self.objects and self.cell:
            raise ValueError("Give either `objects` or `cell`.")
        return self
