"""Excel and OpenDocument workbooks."""

import datetime
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from findspot.core.errors import FindspotError, listing, suggestion
from findspot.core.notes import inform
from findspot.core.numbers import decimal_marks, is_missing
from findspot.core.selection import find_label
from findspot.core.text import fold, label_of
from findspot.readers.columns import as_numbers
from findspot.readers.headers import header_scores, table_of
from findspot.readers.limits import check_unzipped_size

MOST_CELLS = 100_000_000


def parse_workbook(
    path: Path, sheet: str | None, wanted: Sequence[str], as_text: str | None
) -> pd.DataFrame:
    """One sheet, with columns of numbers as numbers and the rest as text."""
    sheets = _sheets(path, sheet)
    best = {}
    for name, rows in sheets.items():
        if scores := header_scores(rows, wanted):
            row = max(scores, key=scores.__getitem__)
            best[name] = scores[row][0], row
    if not best:
        raise FindspotError("There is no table here. It needs a header row and two columns.")
    fitting = [name for name in best if best[name][0] == max(best.values())[0]]
    if len(fitting) > 1:
        raise FindspotError(
            f"Name the sheet to read with `sheet:`. Choose from: {listing(fitting)}."
        )
    if len(best) > 1:
        inform(f"The sheet '{fitting[0]}' was read, since only it has the named columns.")
    cells = table_of(sheets[fitting[0]], best[fitting[0]][1], wanted)
    return pd.DataFrame(
        {name: _column(cells[name], fold(name) == fold(as_text)) for name in cells}, cells.index
    )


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


def _sheets(path: Path, wanted: str | None) -> dict[str, list[list[Any]]]:
    sheets = {}
    with _opened(path) as book:
        names = book.sheet_names
        if wanted is not None:
            if (place := find_label(names, wanted)) is None:
                raise FindspotError(f"There is no sheet '{wanted}'. {suggestion(wanted, names)}")
            names = [names[place]]
        for name in names:
            sheet = book.get_sheet_by_name(name)
            if sheet.total_height * sheet.total_width > MOST_CELLS:
                raise FindspotError(f"'{name}' spans over {MOST_CELLS:,} cells. Save it as CSV.")
            rows = sheet.to_python(skip_empty_area=False)
            sheets[name] = [[_cell(cell) for cell in row] for row in rows]
    return sheets


def _cell(value: Any) -> Any:
    """A number, or else the text that the cell shows."""
    if isinstance(value, bool):
        return str(value).upper()
    if isinstance(value, int | float):
        return float(value)
    return value.isoformat() if isinstance(value, datetime.date) else str(value).strip()


def _column(cells: pd.Series, as_text: bool) -> pd.Series:
    """A number cell is never in doubt, so it does not pass through text unless the rest must."""
    is_text = cells.map(lambda cell: isinstance(cell, str)).to_numpy(bool)
    texts = cells[is_text].astype("str")
    values: np.ndarray | None = np.full(len(texts), np.nan)
    if not texts.map(is_missing).all():
        values = as_numbers(texts, decimal_marks(texts.unique()), None)
    if values is None or as_text or is_text.all():
        return cells.map(label_of).astype("str")
    numbers = cells.mask(is_text).astype(float)
    numbers[is_text] = values
    whole = (numbers == numbers.round()).all() and numbers.abs().max() < 2**53
    return numbers.astype(np.int64) if whole else numbers
