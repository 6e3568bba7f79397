"""Tables, and tables of coordinates as points."""

import re
from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from findspot.core.columns import find_column, numbers
from findspot.core.errors import FindspotError
from findspot.core.notes import inform, set_aside
from findspot.core.numbers import decimal_marks
from findspot.readers import large
from findspot.readers.antana import parse_antana
from findspot.readers.columns import typed_table
from findspot.readers.delimited import parse_delimited
from findspot.readers.encoding import read_text
from findspot.readers.formats import format_of
from findspot.readers.national_grid import BRITISH_NATIONAL_GRID, parse_references
from findspot.readers.workbooks import parse_workbook
from findspot.study.sources import FileOptions
from findspot.study.tables import TableOptions

_TOTAL = re.compile(r"(grand )?(tota|sum|somm)", re.IGNORECASE)


def read_table(
    path: Path, options: TableOptions, wanted: Sequence[str] = (), as_text: str | None = None
) -> tuple[pd.DataFrame, str | None]:
    """Read text or a workbook, indexed by row number. Returns its decimal mark too, if known."""
    kind, cells = format_of(path), None
    if kind == "workbook":
        cells = parse_workbook(path, options.sheet, wanted, as_text)
    elif options.sheet:
        raise FindspotError("`sheet` applies only to a workbook. Remove it.")
    elif kind == "antana":
        return parse_antana(path, options.encoding), "."
    else:
        text = read_text(path, options.encoding)
        if len(text) > large.SMALLEST and options.decimal is None:
            cells = large.parse_large(text, wanted, as_text)
        cells = parse_delimited(text, wanted) if cells is None else cells
    return typed_table(cells, options.decimal, as_text)


def read_placed_table(path: Path, options: FileOptions) -> gpd.GeoDataFrame:
    """Read a table as points. Rows with no position are set aside."""
    wanted = [name for name in (options.x, options.y, options.grid_reference) if name]
    table, decimal = read_table(path, options, wanted, getattr(options, "label", None))
    inform(f"Read {len(table):,} rows.", read=len(table))
    crs = None
    if options.grid_reference:
        (x, y), crs = parse_references(table, options.grid_reference), BRITISH_NATIONAL_GRID
    else:
        axes = [find_column(table, name) for name in wanted or table.attrs.get("axes", [])]
        if not axes:
            raise FindspotError(
                f"Name the coordinate columns with `x:` and `y:`. There are: {', '.join(table)}."
            )
        table = set_aside(table, _remarks(table, axes), "a remark or total, not a record")
        heights = [getattr(options, key, None) for key in ("z", "depth")]
        for name in [*axes, *(find_column(table, name) for name in heights if name)]:
            table[name] = numbers(table, name, decimal)
        table = set_aside(table, _totals(table, axes), "a remark or total, not a record")
        x, y = (table[name].to_numpy() for name in axes)
    placed = np.isfinite(x) & np.isfinite(y)
    frame = gpd.GeoDataFrame(
        set_aside(table, ~placed, "no position"),
        geometry=gpd.points_from_xy(x[placed], y[placed]),
        crs=crs,
    )
    frame.attrs = {key: value for key, value in table.attrs.items() if key == "label"}
    return frame


def _remarks(table: pd.DataFrame, axes: list[str]) -> np.ndarray:
    """Rows at the top or foot that hold words and no coordinate, such as units or a footnote."""
    if all(table[name].dtype.kind in "if" for name in axes):
        return np.zeros(len(table), dtype=bool)
    texts = table[axes].astype("str").fillna("")
    numeric = texts.map(lambda text: any(map(str.isdigit, text)) and bool(decimal_marks([text])))
    records = np.flatnonzero(numeric.any(axis=1))
    place = np.arange(len(table))
    if not len(records):
        return place < 0
    # A mistyped coordinate, such as 12,3a, must still stop the run.
    mistyped = texts.map(lambda text: text[:1].isdigit()).all(axis=1).to_numpy(bool)
    worded = texts.ne("").any(axis=1).to_numpy(bool)
    return ((place < records[0]) | (place > records[-1])) & worded & ~mistyped


def _totals(table: pd.DataFrame, axes: list[str]) -> np.ndarray:
    """A last row that is called a total, and whose coordinates are the sums of those above."""
    found = np.zeros(len(table), dtype=bool)
    if len(table) > 2 and any(_TOTAL.match(str(cell)) for cell in table.iloc[-1]):
        found[-1] = np.allclose(table[axes].iloc[:-1].sum(), table[axes].iloc[-1], rtol=1e-3)
    return found
