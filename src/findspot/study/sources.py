"""Settings for data sets and boundaries."""

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from findspot.study.base import Condition, OneOrMore, Positive, Refers, Section, Settings

Anchor = Literal["sw", "se", "nw", "ne", "centre"]
Pair = Annotated[list[float], Field(min_length=2, max_length=2)]


class FileOptions(Settings):
    """How to read a file."""

    x: str | None = None
    """The column of eastings, in a table."""
    y: str | None = None
    """The column of northings, in a table."""
    layer: str | None = None
    """The layer to read, where a file has several."""
    crs: Annotated[str | None, BeforeValidator(lambda crs: crs and str(crs))] = None
    """The system that the coordinates are in: `local` or an EPSG code. It overrides the file's."""
    encoding: str | None = None
    """The text encoding, such as `cp1250`, where it is not detected."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where a table leaves it in doubt."""
    where: dict[str, Condition] = Field(default_factory=dict)
    """Keep only rows whose column has a value, one of a list, or lies in `{min, max}`."""

    @model_validator(mode="after")
    def _check_axes(self) -> Self:
        if (self.x is None) != (self.y is None):
            raise ValueError("Give both `x` and `y`.")
        if self.x is not None and self.x == self.y:
            raise ValueError("`x` and `y` name the same column.")
        return self


class DataOptions(FileOptions):
    """How to read a file of points, cells or polygons."""

    z: str | None = None
    """The column of heights."""
    label: str | None = None
    """The column that names each row in listings. It is always read as text."""
    cell: Positive | None = None
    """Turn each row into a square cell of this side."""
    anchor: Anchor = "sw"
    """The point of the cell that `x` and `y` give."""


class OutlineOptions(FileOptions):
    """How to read a file that holds an outline."""

    ring: str | None = None
    """The column that tells the rings of a vertex list apart. A ring inside another is a hole."""


class Source(Settings):
    """Where an entry comes from."""

    file: str | None = None
    """The file to read, relative to the study file."""
    from_: Annotated[str | None, Refers("data")] = Field(None, alias="from")
    """A data set to start from."""
    caption: str | None = None
    """A line for the foot of the figures that use this entry."""

    def refuse_without_file(self, *names: str) -> None:
        """Refuse settings that would be ignored because no file is read."""
        idle = [name for name in names if getattr(self, name) is not None]
        if self.file is None and idle:
            raise ValueError(f"`{idle[0]}` applies only with `file`. Remove it.")


class Tally(Settings):
    """Points to count in each polygon."""

    data: str
    """The data set of points."""
    by: str | None = None
    """Add one column for each value of this column of the points, beside the total."""


def _as_tally(value: Any) -> Any:
    return {"data": value} if isinstance(value, str) else value


class DataSet(DataOptions, Source):
    """Points, cells or polygons."""

    count: dict[str, Annotated[Tally, BeforeValidator(_as_tally)]] = Field(default_factory=dict)
    """New columns, each with the data set whose points it counts."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one("file", "from_")
        self.refuse_without_file("x", "y", "z", "layer", "crs", "encoding", "decimal")
        return self

    def references(self) -> Iterator[tuple[str, Section, str]]:
        """Each (key, section, name) that these settings refer to."""
        yield from super().references()
        for tally in self.count.values():
            yield "count", "data", tally.data


def _as_rings(value: Any) -> Any:
    """Let one list of vertices stand for a list of one ring."""
    try:
        return value if isinstance(value[0][0], list) else [value]
    except (TypeError, IndexError, KeyError):
        return value


class Boundary(OutlineOptions, Source):
    """A study region."""

    rectangle: Annotated[list[float], Field(min_length=4, max_length=4)] | None = None
    """`[west, south, east, north]`."""
    vertices: Annotated[list[list[Pair]] | None, BeforeValidator(_as_rings)] = None
    """A list of `[x, y]`, or a list of such rings."""
    stack: Annotated[list[str], OneOrMore, Refers("boundaries")] = Field(default_factory=list)
    """Other boundaries, each with a `z_range`, as the levels of one region."""
    hull: Literal["convex", "concave"] | None = None
    """Enclose the source in a hull."""
    concavity: Annotated[float, Field(ge=0, le=1)] = 0.3
    """For a concave hull: 0 follows the points most closely, 1 is convex."""
    buffer: float = 0
    """Move the edge outward by this distance, or inward if negative."""
    minus: Annotated[list[str], OneOrMore, Refers("boundaries")] = Field(default_factory=list)
    """Other boundaries to cut out."""
    z_range: Pair | None = None
    """The lowest and highest z, for analyses in three dimensions."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        self.require_one("file", "from_", "rectangle", "vertices", "stack")
        self.refuse_without_file("x", "y", "ring", "layer", "encoding", "decimal")
        if self.where and not (self.file or self.from_):
            raise ValueError("`where` applies only with `file` or `from`. Remove it.")
        if self.crs and (self.from_ or self.stack):
            raise ValueError("`crs` belongs with the file or coordinates themselves. Move it.")
        return self
