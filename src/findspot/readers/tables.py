"""Tables, and tables of coordinates as points."""

from collections.abc import Sequence
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from findspot.core.columns import find_column, numbers
from findspot.core.errors import FindspotError
from findspot.core.notes import inform, set_aside
from findspot.core.plausibility import LATITUDE, LONGITUDE, words_of
from findspot.core.projection import parse_crs
from findspot.readers import large
from findspot.readers.angles import are_angles, parse_angles
from findspot.readers.antana import parse_antana
from findspot.readers.columns import typed_table, with_stated_rules
from findspot.readers.delimited import parse_delimited, with_quoted_na
from findspot.readers.encoding import read_text
from findspot.readers.formats import format_of
from findspot.readers.headers import Search
from findspot.readers.lettered import parse_lettered
from findspot.readers.margins import remarks, summaries
from findspot.readers.national_grid import BRITISH_NATIONAL_GRID, parse_references
from findspot.readers.square_names import place_in_squares
from findspot.readers.workbooks import parse_workbook
from findspot.study.sources import FileOptions
from findspot.study.tables import TableOptions

_NOT_A_RECORD = "a remark or total, not a record"


def read_table(
    path: Path, options: TableOptions, wanted: Sequence[str] = (), as_text: str | None = None
) -> tuple[pd.DataFrame, str | None]:
    """Read text or a workbook, indexed by row number. Returns its decimal mark too, if stated."""
    cells = _cells(path, Search(wanted, options), as_text)
    return _typed(path, cells, options, (), as_text), options.decimal


def read_placed_table(path: Path, options: FileOptions) -> gpd.GeoDataFrame:
    """Read a table as points. Rows with no position are set aside."""
    squares, label = options.squares, getattr(options, "label", None)
    wanted = [name for name in (options.x, options.y, options.grid_reference) if name]
    wanted += [squares.column, *(squares.offsets or [])] if squares else []
    cells = _cells(path, Search(wanted, options), label)
    inform(f"Read {len(cells):,} rows.", read=len(cells))
    crs, angular = None, False
    if options.grid_reference:
        table = _typed(path, cells, options, (), label)
        (x, y), crs = parse_references(table, options.grid_reference), BRITISH_NATIONAL_GRID
    elif squares:
        table = _typed(path, cells, options, squares.offsets or (), label)
        anchor = getattr(options, "anchor", None) if getattr(options, "cell", None) else None
        x, y = place_in_squares(table, squares, options.decimal, anchor)
    else:
        axes = _axes(cells, wanted)
        cells = set_aside(cells, remarks(cells, axes), _NOT_A_RECORD)
        table = _typed(path, cells, options, axes, label)
        angular = _read_coordinates(table, axes, options)
        table = set_aside(table, summaries(table, axes), _NOT_A_RECORD)
        x, y = (table[name].to_numpy() for name in axes)
    placed = np.isfinite(x) & np.isfinite(y)
    frame = gpd.GeoDataFrame(
        set_aside(table, ~placed, "no position"),
        geometry=gpd.points_from_xy(x[placed], y[placed]),
        crs=crs,
    )
    frame.attrs = {key: value for key, value in table.attrs.items() if key == "label"}
    if angular:
        frame.attrs["angular"] = True
    return frame


def _cells(path: Path, search: Search, as_text: str | None) -> pd.DataFrame:
    kind, options = format_of(path), search.options
    if kind == "workbook":
        return parse_workbook(path, search, as_text)
    if options.sheet:
        raise FindspotError("`sheet` applies only to a workbook. Remove it.")
    if kind == "antana":
        if options.range or options.header is not None:
            raise FindspotError("`range` and `header` do not apply to an Antana file. Remove them.")
        return parse_antana(path, options.encoding)
    text = with_quoted_na(read_text(path, options.encoding))
    is_plain = options.header is None and options.range is None
    if is_plain and (lettered := parse_lettered(text)) is not None:
        return lettered
    cells = large.parse_large(text, search, as_text) if len(text) > large.SMALLEST else None
    return parse_delimited(text, search) if cells is None else cells


def _typed(
    path: Path, cells: pd.DataFrame, options: TableOptions, axes: Sequence[str], as_text: str | None
) -> pd.DataFrame:
    if format_of(path) == "antana":
        return with_stated_rules(cells, options)
    return typed_table(cells, options, axes, as_text)


def _axes(cells: pd.DataFrame, wanted: list[str]) -> list[str]:
    axes = [find_column(cells, name) for name in wanted or cells.attrs.get("axes", [])]
    if not axes:
        raise FindspotError(
            f"Name the coordinate columns with `x:` and `y:`. There are: {', '.join(cells)}."
        )
    return axes


def _read_coordinates(table: pd.DataFrame, axes: list[str], options: FileOptions) -> bool:
    """Turn the columns of coordinates into numbers, and say whether they were written as angles."""
    crs, words = parse_crs(options.crs), [words_of(name) for name in axes]
    named = all(one & (LONGITUDE | LATITUDE) for one in words)
    angular = are_angles(table, axes, crs.is_geographic if crs else named)
    if angular and options.crs and not (crs and crs.is_geographic):
        raise FindspotError(
            f"The positions are in degrees, but `crs: {options.crs}` is not. Beside the file, give "
            "the system that they are in, such as EPSG:4326."
        )
    if angular:
        table[axes[0]], table[axes[1]] = parse_angles(table, axes)
    heights = [getattr(options, key, None) for key in ("z", "depth")]
    for name in [*axes, *(find_column(table, name) for name in heights if name)]:
        table[name] = numbers(table, name, options.decimal)
    return angular
