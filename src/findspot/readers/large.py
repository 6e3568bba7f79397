"""Reading a large, regular table with pandas' parser, where that cannot change the result."""

import io
from collections.abc import Sequence

import numpy as np
import pandas as pd

from findspot.core.errors import FindspotError
from findspot.core.notes import collecting, report
from findspot.core.numbers import decimal_marks
from findspot.readers.delimited import find_layout, parse_delimited

SMALLEST = 500_000
_SAMPLE = 100_000
# With fewer distinct values than this, a column may hold codes such as 1.1 and 1.10.
_MEASUREMENTS = 100
_NEWLINE, _QUOTE, _ZERO = b'\n"0'


def parse_large(text: str, wanted: Sequence[str], as_text: str | None) -> pd.DataFrame | None:
    """Measurements as numbers and the rest as text, or None if it is irregular."""
    delimiter, header_row = find_layout(text, wanted)
    if delimiter == " " or header_row > 1 or "\0" in text:
        return None
    content = text.encode()
    try:
        with collecting() as notes:
            sample = parse_delimited(text[: text.rindex("\n", 0, _SAMPLE)], wanted)
    except (FindspotError, ValueError):
        return None
    starts = _field_starts(content, ord(delimiter), sample.shape[1])
    if starts is None:
        return None
    marks = {name: decimal_marks(sample[name].unique()) for name in sample}
    coded = _columns_of_codes(content, starts[1:])
    native = {
        name: min(marks[name], key=".,".index)
        for place, name in enumerate(sample)
        if name != as_text and place not in coded and _are_measurements(sample[name], marks[name])
    }
    decimals = {mark for name, mark in native.items() if len(marks[name]) == 1}
    if len(decimals) > 1:
        return None
    table = pd.read_csv(
        io.BytesIO(content),
        sep=delimiter,
        header=0,
        names=list(sample),
        dtype={name: object for name in sample if name not in native},
        decimal=min(decimals, default="."),
        keep_default_na=False,
        na_values={name: ["", "NA"] for name in native},
        skipinitialspace=True,
        low_memory=False,
    )
    if len(table) != len(starts) - 1 or not all(_is_plain(table[name]) for name in native):
        return None
    for note in notes:
        report(note)
    table.index += 2
    return table


def _are_measurements(texts: pd.Series, marks: set[str]) -> bool:
    plain = r"-?\d{0,15}[.,]\d+" if len(marks) == 1 else r"-?\d{1,15}"
    spellings = pd.Series(texts.unique())
    fitting = spellings.str.fullmatch(rf"{plain}|-?\d{{1,15}}|NA|")
    many = spellings.str.fullmatch(plain).sum() >= _MEASUREMENTS
    return bool(marks and fitting.all() and many)


def _is_plain(values: pd.Series) -> bool:
    return values.dtype.kind in "if" and bool(values.abs().max() < 1e15)


def _field_starts(content: bytes, delimiter: int, width: int) -> np.ndarray | None:
    """Where each cell starts, by (row, column), if every row has the header's number of cells."""
    data = np.frombuffer(content, dtype=np.uint8)[: len(content.rstrip(b"\r\n"))]
    ends = np.flatnonzero((data == delimiter) | (data == _NEWLINE))
    if _QUOTE in content:
        quotes = np.flatnonzero(data == _QUOTE)
        ends = ends[np.searchsorted(quotes, ends) % 2 == 0]
        if len(quotes) % 2:
            return None
    if (len(ends) + 1) % width:
        return None
    breaks = np.append(data[ends] == _NEWLINE, True).reshape(-1, width)
    if not breaks[:, -1].all() or breaks.sum() != len(breaks):
        return None
    starts = np.append(0, ends + 1).reshape(-1, width)
    # A row of bare delimiters is empty, and is no record.
    return None if (np.diff(starts[:, 0], append=len(data) + 1) <= width + 1).any() else starts


def _columns_of_codes(content: bytes, starts: np.ndarray) -> set[int]:
    """The columns with a cell such as 007 or 12E4, perhaps behind a quote or a space."""
    data, cells = np.frombuffer(content, dtype=np.uint8), starts.ravel()

    def is_digit(places: np.ndarray) -> np.ndarray:
        return data.take(places, mode="clip") - np.uint8(_ZERO) < 10

    first = data.take(cells, mode="clip")
    padded = (first == _QUOTE) | (first == ord(" "))
    zeros = np.flatnonzero(data.take(cells + padded, mode="clip") == _ZERO)
    zeros = zeros[is_digit(cells[zeros] + padded[zeros] + 1)]
    letters = np.flatnonzero(data | 0x20 == ord("e"))
    letters = letters[is_digit(letters - 1) & is_digit(letters + 1) & (letters > cells[0])]
    found = np.r_[zeros, np.searchsorted(cells, letters) - 1]
    return set(np.unique(found % starts.shape[1]).tolist())
