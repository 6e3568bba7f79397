"""British National Grid references with letters."""

import re

import numpy as np
import pandas as pd

from findspot.core.columns import find_column
from findspot.core.errors import FindspotError, listing, naming_rows
from findspot.core.notes import inform, warn
from findspot.core.numbers import is_missing
from findspot.core.text import free_name

BRITISH_NATIONAL_GRID = 27700
REFERENCE = re.compile(r"([HJNOST][A-HJ-Z])\s*(\d{1,10})(?:[\s,]+(\d{1,5}))?", re.IGNORECASE)
_LETTERS = "ABCDEFGHJKLMNOPQRSTUVWXYZ"


def parse_references(table: pd.DataFrame, column: str) -> tuple[np.ndarray, np.ndarray]:
    """The south-west corner of each reference's square. The table gains the square's side."""
    texts = table[find_column(table, column)].astype("str").fillna("").str.strip()
    parsed = [(np.nan,) * 3 if is_missing(text) else _parse(text) for text in texts]
    faulty = np.array([one is None for one in parsed], dtype=bool)
    if faulty.any():
        rows = naming_rows(table.index[faulty])
        raise FindspotError(
            f"'{texts[faulty].iloc[0]}' is not a grid reference ({rows}). "
            "Write two letters and an even number of digits, as in SU 1224 4219."
        )
    x, y, side = np.array(parsed, dtype=float).reshape(-1, 3).T
    table[free_name("precision_m", table.columns)] = side
    sides = np.unique(side[np.isfinite(side)])
    (warn if len(sides) > 1 else inform)(
        f"Grid references are precise to {listing(f'{one:g}' for one in sides)} m, and each "
        "stands at the south-west corner of its square."
    )
    return x, y


def _parse(text: str) -> tuple[float, float, float] | None:
    match = REFERENCE.fullmatch(text)
    if match is None:
        return None
    letters, digits, north = match[1].upper(), match[2], match[3]
    if north is None:
        digits, north = digits[: len(digits) // 2], digits[len(digits) // 2 :]
    (big_row, big_column), (row, column) = (divmod(_LETTERS.index(one), 5) for one in letters)
    east_km, north_km = (big_column - 2) * 500 + column * 100, (3 - big_row) * 500 + (4 - row) * 100
    if len(digits) != len(north) or east_km >= 700 or north_km >= 1300:
        return None
    side = 10 ** (5 - len(digits))
    return east_km * 1000 + int(digits) * side, north_km * 1000 + int(north) * side, side
