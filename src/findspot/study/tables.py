"""Settings for reading tables."""

from typing import Annotated, Any, Literal, Self

from pydantic import AfterValidator, BeforeValidator, Discriminator, Field, Tag, model_validator

from findspot.core.ranges import parse_range
from findspot.study.base import Label, Labels, Pair, Positive, Settings, mapping_or_not

Direction = Literal["east", "west", "north", "south"]
Substitute = Literal["half", "root2", "limit", "zero", "missing"]


def _check_range(text: str | None) -> str | None:
    if text is not None:
        parse_range(text)
    return text


def _names_or_not(value: Any) -> str:
    return "<list>" if isinstance(value, list | tuple) else "<plain>"


Header = Annotated[
    Annotated[bool, Tag("<plain>")] | Annotated[list[Label], Field(min_length=1), Tag("<list>")],
    Discriminator(_names_or_not),
]
LimitRule = Annotated[
    Annotated[Substitute, Tag("<plain>")] | Annotated[dict[str, Substitute], Tag("<mapping>")],
    Discriminator(mapping_or_not),
]


class TableOptions(Settings):
    """How to read a table."""

    sheet: str | None = None
    """The sheet of a workbook, where several could be meant."""
    range: Annotated[str | None, AfterValidator(_check_range)] = None
    """The cells that hold the table and its header, as in `B3:F40`, `B3:F` or `E:G`."""
    header: Header | None = None
    """`false` if the table has no header, so that columns go by position; or names for them."""
    encoding: str | None = None
    """The text encoding, such as `cp1250`, where it is not detected."""
    decimal: Literal[".", ","] | None = None
    """The decimal mark, where a table leaves it in doubt."""
    missing: Annotated[Labels, Field(max_length=100)] | None = None
    """What stands for no value, in place of `NA` and `#N/A`. `[]` keeps `NA` as a label."""
    below_limit: LimitRule | None = None
    """What `<0.5` becomes: `half`, `root2`, `limit`, `zero` or `missing`; or a rule by column."""


def _as_letters(value: Any) -> Any:
    return list("".join(value.replace(",", " ").split())) if isinstance(value, str) else value


class Squares(Settings):
    """Positions from the names of grid squares, such as B12."""

    column: Label
    """The column of names."""
    size: Positive
    """The side of a square."""
    letters: Direction
    """The direction in which the letters advance."""
    numbers: Direction
    """The direction in which the numbers rise."""
    first: str | None = None
    """The square at the origin. By default, the first letter and the number 1."""
    origin: Pair = Field(default_factory=lambda: [0.0, 0.0])
    """The `[x, y]` of the corner of `first` from which the letters and numbers advance."""
    alphabet: Annotated[list[str] | None, BeforeValidator(_as_letters)] = None
    """The letters in order, as in `ABCDEFGHJK` or `[ZZ, A, B]`. By default A to Z, AA, AB..."""
    offsets: Annotated[list[Label], Field(min_length=2, max_length=2)] | None = None
    """The columns of east-west and north-south distances in the square. Otherwise, its centre."""
    offsets_from: Literal["sw", "se", "nw", "ne"] | None = None
    """The corner from which offsets run into the square. Needed unless both axes run from `sw`."""
    offset_scale: Positive = 1
    """What the offsets are multiplied by: 0.01 for centimetres in a grid of metres."""

    @model_validator(mode="after")
    def _check(self) -> Self:
        directions = {self.letters, self.numbers}
        if len(directions & {"east", "west"}) != 1 or len(directions) != 2:
            raise ValueError("`letters` and `numbers` must run at right angles.")
        if self.offsets is None and (self.offsets_from or self.offset_scale != 1):
            raise ValueError("`offsets_from` and `offset_scale` go with `offsets`.")
        if self.offsets and self.offsets_from is None and directions != {"east", "north"}:
            raise ValueError("Give `offsets_from`, the corner that offsets are measured from.")
        letters = [letter.upper() for letter in self.alphabet or []]
        if len(set(letters)) < len(letters):
            raise ValueError("`alphabet` repeats a letter.")
        return self
