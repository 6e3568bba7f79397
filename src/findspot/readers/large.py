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
    marks = {name: decimal_marks(sample[name].unique()) for name in sample}
    native = {
        name: min(marks[name], key=".,".index)
        for place, name in enumerate(sample)
        if starts is not None
        and name != as_text
        and _are_measurements(sample[name], marks[name])
        and not _has_leading_zero(content, starts[1:, place])
    }
    decimals = {mark for name, mark in native.items() if len(marks[name]) == 1}
    if starts is None or len(decimals) > 1:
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
    return np.append(0, ends + 1).reshape(-1, width)


def _has_leading_zero(content: bytes, starts: np.ndarray) -> bool:
    """Whether any cell might be an identifier such as 007, perhaps behind a quote or a space."""
    data = np.frombuffer(content, dtype=np.uint8)
    starts = starts + np.isin(data.take(starts, mode="clip"), (_QUOTE, ord(" ")))
    after = data.take(starts[data.take(starts, mode="clip") == _ZERO] + 1, mode="clip")
    return bool(((after >= _ZERO) & (after <= _ZERO + 9)).any())
