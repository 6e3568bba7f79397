"""Delimited text to a table of strings, indexed by the row numbers that a spreadsheet shows."""

import csv
import io
import re
from collections.abc import Iterator, Sequence
from itertools import islice

import pandas as pd

from findspot.core.errors import FindspotError, naming_rows
from findspot.core.notes import warn
from findspot.readers.headers import ROWS_SEARCHED, header_scores, table_of

_DELIMITERS = (",", ";", "\t", "|", " ")


def find_layout(text: str, wanted: Sequence[str]) -> tuple[str, int]:
    """The delimiter and header row that name most of the wanted columns."""
    scores = {}
    for delimiter in _DELIMITERS:
        rows = list(islice(_records(text[:200_000], delimiter), ROWS_SEARCHED))
        for number, (named, *rest) in header_scores(rows, wanted).items():
            scores[delimiter, number] = (named, delimiter != " ", *rest)
    if not scores:
        raise FindspotError("There is no table here. It needs a header row and two columns.")
    return max(scores, key=scores.__getitem__)


def parse_delimited(text: str, wanted: Sequence[str]) -> pd.DataFrame:
    """Split text into cells. The header is the first row that names the wanted columns."""
    delimiter, header_row = find_layout(text, wanted)
    rows = list(_records(text, delimiter, strict=True))
    width = len(rows[header_row - 1])
    body = [
        (number, cells)
        for number, cells in enumerate(rows, 1)
        if number > header_row and any(cells)
    ]
    for number, cells in body:
        if any(cells[width:]):
            raise FindspotError(
                f"Row {number} has {len(cells)} cells, but the header has {width}. "
                f"Name every column, and put quotes round any cell that holds a {delimiter!r}."
            )
    named = max(place for place, cell in enumerate(rows[header_row - 1], start=1) if cell)
    short = [number for number, cells in body if len(cells) < named]
    if short and delimiter == " " and any(len(rows[number - 1]) > 1 for number in short):
        raise FindspotError(
            f"Some cells are missing ({naming_rows(short)}), and spaces cannot show which. "
            "Write NA in them, or save the table as CSV."
        )
    if short:
        warn(f"Some rows end early, and their last cells were left empty ({naming_rows(short)}).")
    return table_of(rows, header_row, wanted).astype("str")


def _records(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    lines: Iterator[str] = io.StringIO(text, newline=None)
    if delimiter == " ":
        lines = (line.strip() + "\n" for line in lines)
    # A space after a closing quote is harmless, but a strict reader would refuse it.
    padded = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
    lines = (padded.sub('"', line) if '" ' in line and delimiter != " " else line for line in lines)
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
