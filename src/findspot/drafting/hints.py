"""What the user tells `init`, in place of a guess."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from findspot.core.errors import FindspotError
from findspot.core.projection import parse_crs
from findspot.core.text import fold
from findspot.core.units import metres_in
from findspot.study.messages import validated
from findspot.study.tables import TableOptions


@dataclass(frozen=True)
class Hints:
    """A column applies to each file that has it. `boundary` holds files and layers' names."""

    crs: str | None = None
    units: str | None = None
    x: str | None = None
    y: str | None = None
    z: str | None = None
    type: str | None = None
    value: list[str] = field(default_factory=list)
    objects: list[str] = field(default_factory=list)
    boundary: list[str] = field(default_factory=list)
    layer: list[str] = field(default_factory=list)
    kind: str | None = None
    cell: float | None = None
    encoding: str | None = None
    decimal: str | None = None
    range: str | None = None
    below_limit: str | None = None

    def __post_init__(self) -> None:
        if (self.x is None) != (self.y is None):
            raise FindspotError("Give both --x and --y.")
        if self.cell is not None and not 0 < self.cell < float("inf"):
            raise FindspotError("--cell must be above 0.")
        parse_crs(self.crs)
        validated(TableOptions, self.reading("text"))
        metres_in(self.units or "m")

    def columns(self) -> list[tuple[str, str]]:
        """Each option that names a column, with the name."""
        single = [(key, getattr(self, key)) for key in ("x", "y", "z", "type")]
        several = [(key, name) for key in ("value", "objects") for name in getattr(self, key)]
        return [(key, name) for key, name in single + several if name]

    def reading(self, kind: str) -> dict[str, Any]:
        """The settings for reading a file of some format."""
        table = ("decimal", "range", "below_limit")
        keys = {
            "text": ("encoding", *table),
            "workbook": table,
            "layer": ("encoding", "below_limit"),
        }
        return {key: getattr(self, key) for key in keys.get(kind, ()) if getattr(self, key)}

    def is_boundary(self, path: Path, name: str) -> bool:
        """Whether --boundary names a file, or this layer of it."""
        return any(Path(one) == path or fold(one) == fold(name) for one in self.boundary)


def spellings(columns: Iterable[str]) -> dict[str, str]:
    """Columns by the folded names that mean them. One with no heading goes by its number too."""
    own = {fold(column): column for column in columns}
    return {name.removeprefix("column_"): column for name, column in own.items()} | own


def spelt(frame: pd.DataFrame, *names: str | None) -> list[str]:
    """The frame's own spellings of those of some columns that it has."""
    own = spellings(frame.columns)
    return [
        name if name in frame else own[fold(name)] for name in names if name and fold(name) in own
    ]
