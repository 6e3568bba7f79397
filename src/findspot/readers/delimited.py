"""Delimited text to a table of strings, indexed by the row numbers that a spreadsheet shows."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

import pandas as pd

from findspot.core.errors import FindspotError, naming_rows
from findspot.core.notes import warn
from findspot.core.numbers import is_number
from findspot.readers.columns import QUOTED_NA
from findspot.readers.headers import (
    ROWS_SEARCHED,
    Search,
    header_scores,
    lacks_header,
    lower_heading,
    table_of,
)

_DELIMITERS = (",", ";", "\t", "|", " ")
_CHARACTERS_SEARCHED = 200_000


def with_quoted_na(text: str) -> str:
    """Mark each "NA" that is in quotes, and so is a label."""
    if '"' not in text:
        return text
    return re.sub(r'"NA"(?<![^,;\t| \r\n]"NA")(?!")', f'"{QUOTED_NA}"', text)


def find_layout(text: str, search: Search) -> tuple[str, int]:
    """The delimiter and header row that name most of the wanted columns. Row 0 is no header."""
    skipped = search.cells.rows.start
    start = text if skipped else text[:_CHARACTERS_SEARCHED]
    samples = {
        delimiter: search.crop(list(islice(_records(start, delimiter), skipped + ROWS_SEARCHED)))
        for delimiter in _DELIMITERS
    }
    scores = {
        (delimiter, number): (named, delimiter != " ", *rest)
        for delimiter, rows in samples.items()
        for number, (named, *rest) in header_scores(rows, search.wanted).items()
    }
    if not scores:
        raise search.nothing_found()
    delimiter, header_row = max(scores, key=scores.__getitem__)
    named = scores[delimiter, header_row][0]
    by_name = named and not search.headless and not all(map(is_number, search.wanted))
    plainest = delimiter if by_name else max(samples, key=lambda one: _numeric(samples[one]))
    if lacks_header(samples[plainest], search):
        return plainest, 0
    return delimiter, header_row if named else lower_heading(samples[delimiter], header_row)


def _numeric(rows: list[list[str]]) -> tuple[float, bool]:
    """The share of the text that falls into cells of numbers, which is most under its delimiter."""
    cells = [cell for cells in rows if len(cells) > 1 for cell in cells]
    digits = sum(sum(map(str.isdigit, cell)) for cell in cells if is_number(cell))
    regular = len({len(cells) for cells in rows if len(cells) > 1}) == 1
    # Spaces also split dates and remarks into numbers, but seldom into rows of one length.
    return digits * (1 if regular else 0.7), regular


def parse_delimited(
    text: str, search: Search, layout: tuple[str, int] | None = None
) -> pd.DataFrame:
    """Split text into cells. The header is the first row that names the wanted columns."""
    delimiter, header_row = layout or find_layout(text, search)
    within = search.cells.rows
    rows = search.crop(list(islice(_records(text, delimiter, strict=True), within.stop)))
    lengths = {
        number: len(cells)
        for number, cells in enumerate(rows, within.start + 1)
        if number > header_row + within.start and any(cells)
    }
    if header_row:
        header = rows[header_row - 1]
        for number, length in lengths.items():
            if length > len(header) and any(rows[number - within.start - 1][len(header) :]):
                raise FindspotError(
                    f"Row {number} has {length} cells, but the header has {len(header)}. Name "
                    f"every column, and put quotes round any cell that holds a {delimiter!r}. "
                    "If there is no header, set `header: false`."
                )
        named = max(place for place, cell in enumerate(header, start=1) if cell)
    else:
        named = _usual_length(lengths)
    short = [number for number, length in lengths.items() if length < named]
    if short and delimiter == " " and any(lengths[number] > 1 for number in short):
        raise FindspotError(
            f"Some cells are missing ({naming_rows(short)}), and spaces cannot show which. "
            "Write NA in them, or save the table as CSV."
        )
    if short:
        warn(f"Some rows end early, and their last cells were left empty ({naming_rows(short)}).")
    table = table_of(rows, header_row, search).astype("str")
    table.attrs["delimiter"] = delimiter
    return table


def _usual_length(lengths: dict[int, int]) -> int:
    """With no header to go by, a row that is longer than most may have a cell split in two."""
    usual = int(pd.Series(lengths.values()).mode().max())
    if long := [number for number, length in lengths.items() if length > usual]:
        warn(
            f"Some rows have more than the usual {usual} cells ({naming_rows(long)}). "
            "Check that their values are in the right columns."
        )
    return usual


def _records(text: str, delimiter: str, strict: bool = False) -> Iterator[list[str]]:
    # A space after a closing quote is harmless, but a strict reader would refuse it.
    padded = re.compile(rf'" +(?={re.escape(delimiter)}|$)')
    taken: list[str] = []

    def lines() -> Iterator[str]:
        for line in io.StringIO(text, newline=None):
            if delimiter == " ":
                taken.append(line.strip() + "\n")
            else:
                taken.append(padded.sub('"', line) if '" ' in line else line)
            yield taken[-1]

    reader = csv.reader(lines(), delimiter=delimiter, skipinitialspace=True, strict=strict)
    line, width = 1, 0
    try:
        for cells in reader:
            if strict and '"' in taken[0] and _is_swallowing(taken, cells, delimiter, width):
                raise FindspotError(
                    f"A quotation mark in line {line} joins cells that seem to be separate. If it "
                    "is a ditto mark, write the value out; otherwise close it, or remove it."
                )
            yield [cell.strip() for cell in cells]
            line, width = reader.line_num + 1, len(cells) or width
            taken.clear()
    except csv.Error as error:
        if strict:
            raise FindspotError(
                f"The row at line {line} cannot be read ({error}). Check its quotation marks."
            ) from None


def _is_swallowing(lines: list[str], cells: list[str], delimiter: str, width: int) -> bool:
    """Whether two stray quotes, such as ditto marks, have made one cell of all between them."""
    if len(lines) == 1 and len(cells) >= width:
        return False
    first, *others = (
        [cell.strip() for cell in line.split(delimiter.strip() or None)] for line in lines
    )
    if not others:
        return first.count('"') > 1 and len(first) == width
    numbers = {place for place, cell in enumerate(first) if is_number(cell) or cell == '"'}
    for other in others:
        alike = [other[place] for place in numbers if place < len(other)]
        whole = min(len(first), len(other)) >= min(len(cells), width or len(cells))
        if whole and (sum(map(is_number, alike)) > 1 or ('"' in first and '"' in alike)):
            return True
    return False
