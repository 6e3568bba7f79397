"""Settings for rows and columns that are made, and not read."""

from itertools import pairwise
from typing import Annotated, Literal, Self

from pydantic import ConfigDict, Field, model_validator

from findspot.core.text import fold
from findspot.study.base import Condition, Count, Label, Labels, OneOrMore, Pair, Positive, Settings
from findspot.study.shaping import Key
from findspot.study.tables import TableOptions


class Grid(Settings):
    """Cells laid over a boundary."""

    over: str
    """The boundary."""
    cell: Positive
    """The distance between the centres of adjacent cells."""
    shape: Literal["square", "hexagon"] = "square"
    """The shape of a cell."""
    origin: Pair = Field([0, 0])
    """The corner of one square, or the centre of one hexagon."""
    clip: bool = True
    """Cut the cells at the edge to the boundary."""


class Scatter(Settings):
    """Simulated points: round clusters on an even background."""

    over: str
    """The boundary."""
    points: Annotated[Count, Field(le=5_000_000)] = 2000
    """The number of points."""
    clusters: Annotated[int, Field(ge=0, le=100_000)] = 10
    """The number of clusters; 0 for a random pattern."""
    spread: Positive | None = None
    """A cluster's standard deviation. By default, a twentieth of the square root of the area."""
    background: Annotated[float, Field(ge=0, le=1)] = 0.1
    """The share of the points that belong to no cluster."""
    seed: Annotated[int, Field(ge=0)] = 1
    """The seed of the scatter."""


class Tally(TableOptions):
    """Points to count in each polygon, or a catalogue whose rows name their polygons."""

    model_config = ConfigDict(json_schema_extra={"short_form": "string"})

    data: str | None = None
    """The data set of points."""
    file: str | None = None
    """Instead of `data`: a table of one row a find, relative to the study file."""
    key: Key | None = None
    """With `file`: the column that names each polygon, or a list of columns that together do."""
    table_key: Key | None = None
    """The table's matching column, if its name differs."""
    where: dict[str, Condition] = Field(default_factory=dict)
    """With `file`: count only the rows that meet these conditions."""
    by: str | None = None
    """Add one column for each value of this column of the finds, beside the total."""

    @model_validator(mode="after")
    def _check_source(self) -> Self:
        self.require_one("data", "file")
        if self.file and not self.key:
            raise ValueError("Add `key`: the column that names each polygon.")
        idle = set(self.model_dump(exclude_defaults=True)) - {"data", "by"}
        if self.data and idle:
            raise ValueError(f"`{min(idle)}` applies only with `file`. Remove it.")
        return self


class Recoding(Settings):
    """A column of classes made from another column."""

    column: str
    """The column to recode."""
    presence: bool = False
    """Make the classes `present` (above 0) and `absent`."""
    breaks: Annotated[list[float], OneOrMore] = Field(default_factory=list)
    """The values at which each class after the first starts."""
    labels: Labels = Field(default_factory=list)
    """Names for the classes that `breaks` makes: one more than the breaks."""
    merge: dict[Label, Labels] = Field(default_factory=dict)
    """New classes, each with the old ones it takes in. Other classes stay as they are."""
    missing: Label | None = None
    """A class for the rows with no value, which are otherwise set aside by each analysis."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        if self.missing is None or self.presence or self.breaks or self.merge:
            self.require_one("presence", "breaks", "merge")
        if any(low >= high for low, high in pairwise(self.breaks)):
            raise ValueError("The `breaks` must rise.")
        if self.labels and not (self.breaks and len(set(self.labels)) == len(self.breaks) + 1):
            raise ValueError("`labels` needs one name more than there are `breaks`, all different.")
        merged = [fold(name) for names in self.merge.values() for name in names]
        if len(set(merged)) < len(merged):
            raise ValueError("A class is merged twice. List it once.")
        return self
