"""Deciding which columns of a table are numbers, without losing anything that was typed."""

import re
from collections.abc import Collection

import numpy as np
import pandas as pd

from findspot.core.numbers import decimal_marks, parse_numbers
from findspot.core.text import fold

# Leading zeros, more digits than a float holds, and grid squares such as 12E4.
_IDENTIFIER = re.compile(r"0\d.*|\+?\d{16,}|\d+[eE]\d+")
_MOST_CODES = 100


def typed_table(
    cells: pd.DataFrame, decimal: str | None, as_text: str | None
) -> tuple[pd.DataFrame, str | None]:
    """The table with numbers where it has them, and its decimal mark if that is certain."""
    texts = {name: _spellings(cells[name]) for name in cells if cells[name].dtype.kind not in "if"}
    marks = {name: decimal_marks(spellings) for name, (_, spellings) in texts.items()}
    decimal = decimal or _decimal_mark(marks.values())
    table = cells.copy(deep=False)
    for name, (codes, spellings) in texts.items():
        possible = set() if as_text and fold(name) == fold(as_text) else marks[name]
        values = as_numbers(spellings, possible, decimal)
        column = spellings.where(spellings != "").array if values is None else values
        table[name] = pd.Series(column.take(codes), index=cells.index)
    return table, decimal


def _spellings(column: pd.Series) -> tuple[np.ndarray, pd.Series]:
    """Each distinct text is examined once, however many rows have it."""
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    return codes, pd.Series([text.strip() for text in distinct.tolist()], dtype="str")


def _decimal_mark(marks: Collection[set[str]]) -> str | None:
    certain = {mark for possible in marks if len(possible) == 1 for mark in possible}
    return certain.pop() if len(certain) == 1 else None


def as_numbers(spellings: pd.Series, marks: set[str], decimal: str | None) -> np.ndarray | None:
    """Distinct texts as numbers, or None if they are, or may be, something else."""
    if not marks or any(map(_IDENTIFIER.fullmatch, spellings.tolist())):
        return None
    mark = next(iter(marks)) if len(marks) == 1 else decimal
    values, unreadable = parse_numbers(spellings, mark)
    if unreadable.any() or np.isnan(values).all():
        return None
    has_mark = spellings.str.contains(mark or ".", regex=False).to_numpy(bool)
    # 1.1 beside 1.10 is more likely two codes than one measurement.
    spelt = spellings[has_mark].str.lstrip("+-").nunique()
    if spelt < _MOST_CODES and len(np.unique(np.abs(values[has_mark]))) < spelt:
        return None
    whole = not has_mark.any() and np.all(values == np.round(values)) and abs(values).max() < 2**53
    return values.astype(np.int64) if whole else values
