"""Ranges of cells, written as a spreadsheet writes them."""

import re
from string import ascii_uppercase
from typing import NamedTuple

from findspot.core.errors import FindspotError

_CORNER = r"([A-Z]{1,3})?([1-9][0-9]{0,8})?"


class CellRange(NamedTuple):
    """Rows and columns, as slices that count from 0."""

    rows: slice = slice(0, None)
    columns: slice = slice(0, None)


def parse_range(text: str | None) -> CellRange:
    """Read B3:F40. An end that is left out, as in B3:F, E:G or 3:40, is open."""
    if text is None:
        return CellRange()
    match = re.fullmatch(f"{_CORNER}:{_CORNER}", re.sub(r"[\s$]", "", text).upper())
    if match is None or not any(match.groups()):
        raise FindspotError(f"'{text}' is not a range of cells. Write it as B3:F40, B3:F or E:G.")
    left, top, right, bottom = match.groups()
    rows = slice(int(top or 1) - 1, int(bottom) if bottom else None)
    columns = slice(letters_to_number(left or "A") - 1, letters_to_number(right) if right else None)
    if any(span.stop is not None and span.stop <= span.start for span in (rows, columns)):
        raise FindspotError(f"The range '{text}' runs backwards. Give its top left cell first.")
    return CellRange(rows, columns)


def letters_to_number(letters: str) -> int:
    """A is 1, Z is 26 and AA is 27."""
    number = 0
    for letter in letters:
        number = number * 26 + ascii_uppercase.index(letter) + 1
    return number


def number_to_letters(number: int) -> str:
    """1 is A, and 27 is AA."""
    before, last = divmod(number - 1, 26)
    return (number_to_letters(before) if before else "") + ascii_uppercase[last]
