"""Delimited text to a table of strings, indexed by the row numbers that a spreadsheet shows."""

import csv
import io
from collections.abc import Iterator, Sequence
from itertools import islice

import pandas as pd

from findspot.core.errors import FindspotError, naming_rows
from findspot.core.notes import inform, warn
from findspot.core.text import fold, free_name

_DELIMITERS = (",", ";", "\t", "|", " ")
_ROWS_SEARCHED = 100


def parse_delimited(text: str, wanted: Sequence[str]) -> pd.DataFrame:
    """Split text into cells. The header is the first row that names the wanted columns."""
    delimiter, header_row = _find_layout(text, wanted)
    records = islice(enumerate(_records(text, delimiter, strict=True), 1), header_row - 1, None)
    header = _trimmed(next(records)[1])
    if header_row > 1:
        inform(f"The header is in row {header_row}; the rows above it were not read as data.")
    width = len(header)
    numbers, rows, short = [], [], []
    for number, cells in records:
        if not any(cells):
            continue
        if any(cells[width:]):
            raise FindspotError(
                f"Row {number} has {len(_trimmed(cells))} cells, but the header has {width}. "
                f"Name every column, and put quotes round any cell that holds a {delimiter!r}."
            )
        if len(cells) < width:
            short.append(number)
        numbers.append(number)
        rows.append(cells[:width] + [""] * (width - len(cells)))
    if short:
        warn(f"Some rows end early, and their last cells were left empty ({naming_rows(short)}).")
    return pd.DataFrame(rows, index=numbers, columns=_distinct(header, wanted), dtype="str")


def _records(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines: Iterator[str] = io.StringIO(text, newline=None)
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)
    line = 1
    try:
        for cells in reader:
            yield [cell.strip() for cell in cells]
            line = reader.line_num + 1
    except csv.Error as error:
        if strict:
            raise FindspotError(
                f"The row at line {line} cannot be read ({error}). Check its quotation marks."
            ) from None


def _find_layout(text: str, wanted: Sequence[str]) -> tuple[str, int]:
    """The delimiter and header row that name most of the wanted columns."""
    names = {fold(name) for name in wanted}
    scores = {}
    for delimiter in _DELIMITERS:
        records = list(islice(_records(text[:200_000], delimiter), _ROWS_SEARCHED))
        widths = [len(cells) for cells in records]
        for number, cells in enumerate(records, start=1):
            if sum(map(bool, cells)) > 1:
                named = len(names & {fold(cell) for cell in cells})
                fits_body = widths.count(len(cells)) * 2 > len(widths)
                scores[delimiter, number] = (named, delimiter != " ", fits_body, -number)
    if not scores:
        raise FindspotError("There is no table here. It needs a header row and two columns.")
    return max(scores, key=scores.__getitem__)


def _trimmed(cells: list[str]) -> list[str]:
    while cells and not cells[-1]:
        cells = cells[:-1]
    return cells


def _distinct(header: list[str], wanted: Sequence[str]) -> list[str]:
    names: list[str] = []
    for position, cell in enumerate(header, start=1):
        name = cell or f"column_{position}"
        if name in names or name == "geometry":
            if fold(name) in map(fold, wanted):
                raise FindspotError(f"Two columns are called '{name}'. Rename one.")
            renamed = free_name(name, [*names, *header])
            warn(f"Column {position}, '{name}', repeats a name and is now '{renamed}'.")
            name = renamed
        names.append(name)
    return names
