"""Excel and OpenDocument workbooks."""

import datetime
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from findspot.core.errors import FindspotError, listing, naming_rows, suggestion
from findspot.core.notes import inform, warn
from findspot.core.numbers import decimal_marks, is_missing, mixes_marks
from findspot.core.selection import find_label
from findspot.core.text import fold, label_of
from findspot.readers.columns import as_numbers
from findspot.readers.headers import Search, header_scores, lacks_header, lower_heading, table_of
from findspot.readers.limits import check_unzipped_size
from findspot.readers.merged import (
    Merge,
    fill_down,
    foot_of_heading,
    name_by_group,
    opendocument_merges,
)

MOST_CELLS = 100_000_000


@dataclass
class _Sheet:
    """All the cells of a sheet, with merged ranges filled."""

    rows: list[list[Any]]
    merges: list[Merge]
    filled: list[tuple[int, int]]


def parse_workbook(path: Path, search: Search, as_text: str | None) -> pd.DataFrame:
    """One sheet, with columns of numbers as numbers and the rest as text."""
    sheets = _sheets(path, search.options.sheet)
    name, header_row = _choose(sheets, search)
    sheet, (within, columns) = sheets[name], search.cells
    if lacks_header(search.crop(sheet.rows), search):
        header_row = 0
    else:
        last = foot_of_heading(sheet.filled, within.start + header_row - 1)
        name_by_group(sheet.rows, sheet.merges, last, search.wanted)
        header_row = min(last + 1, within.stop or last + 1) - within.start
    cells = table_of(search.crop(sheet.rows), header_row, search)
    read = range(len(sheet.rows[0]))[columns]
    shared = {row + 1 for row, column in sheet.filled if column in read and row + 1 in cells.index}
    if shared:
        warn(
            f"Merged cells gave their value to each row they span ({naming_rows(sorted(shared))})."
        )
    texts = [fold(as_text), f"column_{as_text}"] if as_text else []
    missing = search.options.missing or []
    return pd.DataFrame(
        {name: _column(cells[name], fold(name) in texts, missing) for name in cells}, cells.index
    )


def _choose(sheets: dict[str, _Sheet], search: Search) -> tuple[str, int]:
    """The sheet that has the wanted columns, and its header row."""
    best = {}
    for name, sheet in sheets.items():
        rows = search.crop(sheet.rows)
        if scores := header_scores(rows, [] if search.headless else search.wanted):
            row = max(scores, key=scores.__getitem__)
            best[name] = scores[row][0], row if scores[row][0] else lower_heading(rows, row)
    if not best:
        raise search.nothing_found()
    fitting = [name for name in best if best[name][0] == max(best.values())[0]]
    if len(fitting) > 1:
        raise FindspotError(
            f"Name the sheet to read with `sheet:`. Choose from: {listing(fitting)}."
        )
    if len(best) > 1:
        inform(f"The sheet '{fitting[0]}' was read, since only it has the named columns.")
    return fitting[0], best[fitting[0]][1]


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    from python_calamine import CalamineError, CalamineWorkbook

    check_unzipped_size(path)
    try:
        with path.open("rb") as file, CalamineWorkbook.from_filelike(file) as book:
            yield book
    except CalamineError as error:
        raise FindspotError(
            f"The workbook cannot be read ({error}). Save it again, with no password."
        ) from None


def sheet_names(path: Path) -> list[str]:
    """The sheets that `sheet` can name."""
    with _opened(path) as book:
        return book.sheet_names


def _sheets(path: Path, wanted: str | None) -> dict[str, _Sheet]:
    sheets = {}
    with _opened(path) as book:
        names, spans = book.sheet_names, opendocument_merges(path)
        if wanted is not None:
            if (place := find_label(names, wanted)) is None:
                raise FindspotError(f"There is no sheet '{wanted}'. {suggestion(wanted, names)}")
            names = [names[place]]
        for name in names:
            sheet = book.get_sheet_by_name(name)
            if sheet.total_height * sheet.total_width > MOST_CELLS:
                raise FindspotError(f"'{name}' spans over {MOST_CELLS:,} cells. Save it as CSV.")
            rows = [[_cell(cell) for cell in row] for row in sheet.to_python(skip_empty_area=False)]
            merges = sheet.merged_cell_ranges or spans.get(name, [])
            sheets[name] = _Sheet(rows, merges, fill_down(rows, merges))
    return sheets


def _cell(value: Any) -> Any:
    """A number, or else the text that the cell shows."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    return value.isoformat() if isinstance(value, datetime.date) else str(value).strip()


def _column(cells: pd.Series, as_text: bool, missing: list[str]) -> pd.Series:
    """A number cell is never in doubt, so it does not pass through text unless the rest must."""
    is_text = cells.map(lambda cell: isinstance(cell, str)).to_numpy(bool)
    texts = cells[is_text].astype("str")
    texts = texts.mask(texts.isin(missing), "")
    values: np.ndarray | None = np.full(len(texts), np.nan)
    if not texts.map(is_missing).all():
        marks = decimal_marks(texts.unique())
        certain = len(marks) == 1 and not mixes_marks(texts.unique(), min(marks))
        values = as_numbers(texts, min(marks) if certain else None) if marks else None
    if values is None or as_text or is_text.all():
        return cells.map(label_of).astype("str")
    numbers = cells.mask(is_text).astype(float)
    numbers[is_text] = values
    whole = (numbers == numbers.round()).all() and numbers.abs().max() < 2**53
    return numbers.astype(np.int64) if whole else numbers
