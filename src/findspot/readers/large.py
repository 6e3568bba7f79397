"""Reading a large, regular table with pandas' parser, where that cannot change the result."""

import io
from dataclasses import dataclass

import numpy as np
import pandas as pd

from findspot.core.errors import FindspotError
from findspot.core.notes import collecting, report
from findspot.core.numbers import decimal_marks
from findspot.core.text import fold
from findspot.readers.delimited import find_layout, parse_delimited
from findspot.readers.headers import Search

SMALLEST = 500_000
_SAMPLE = 40_000
# Small enough to stay in the processor's cache.
_BLOCK = 1 << 17
# With fewer distinct values than this, a column may hold codes such as 1.1 and 1.10.
_MEASUREMENTS = 100
# Before 3.1, pandas' usual conversion is exact only up to 15 digits.
_EXACT = 16 if pd.__version__.startswith("3.0.") else np.inf
_NEWLINE, _RETURN, _QUOTE, _ZERO, _SPACE, _POINT, _COMMA = b'\n\r"0 .,'


@dataclass(frozen=True)
class _Grid:
    """The bytes of a table's records, and the place of the byte that follows each cell."""

    data: np.ndarray
    ends: np.ndarray
    width: int

    def columns_at(self, places: np.ndarray) -> set[int]:
        """The columns that these bytes lie in."""
        columns = np.searchsorted(self.ends, places) % self.width
        return set(np.flatnonzero(np.bincount(columns)).tolist())


def parse_large(text: str, search: Search, as_text: str | None) -> pd.DataFrame | None:
    """Measurements as numbers and the rest as text, or None if it is irregular."""
    start = text[: max(text.rfind("\n", 0, _SAMPLE), text.find("\n", _SAMPLE))]
    if search.options.range or "\0" in text or "\n" not in start:
        return None
    try:
        delimiter, header_row = layout = find_layout(text, search)
        if delimiter == " " or header_row > 1:
            return None
        with collecting() as notes:
            sample = parse_delimited(start, search, layout)
    except FindspotError:
        return None
    content = text.encode()
    skipped = content.index(b"\n") + 1 if header_row else 0
    heading = content[:skipped]
    grid = _grid(content, skipped, ord(delimiter), sample.shape[1])
    if grid is None or heading.count(b'"') % 2 or b"\r" in heading.rstrip():
        return None
    if b'"' in content and not _has_sound_quotes(grid, heading, layout, search):
        return None
    native = _native_columns(sample, grid, delimiter, search, as_text)
    table = _parsed(content, delimiter, header_row, list(sample), native, grid)
    if table is None or _has_idle_rows(table, native, start.partition("\n")[0], delimiter):
        return None
    for note in notes:
        report(note)
    table.index += header_row + 1
    marks = {name: mark for name, mark in native.items() if mark}
    table.attrs = {"delimiter": delimiter, "marks": marks}
    return table


def _grid(content: bytes, skipped: int, delimiter: int, width: int) -> _Grid | None:
    """The records' cells, if every row has the header's number of them."""
    length = len(content)
    while length > skipped and content[length - 1] in b"\r\n":
        length -= 1
    data = np.frombuffer(content, dtype=np.uint8)[skipped:length]
    breaks = data == _NEWLINE
    rows = np.count_nonzero(breaks) + 1
    breaks |= data == delimiter
    ends = np.flatnonzero(breaks)
    if content.find(b'"', skipped) >= 0:
        ends = ends[~np.logical_xor.accumulate(data == _QUOTE)[ends]]
        rows = np.count_nonzero(data[ends] == _NEWLINE) + 1
    if not len(ends) or len(ends) + 1 != rows * width:
        return None
    if (data[ends[width - 1 :: width]] != _NEWLINE).any():
        return None
    return _Grid(data, ends, width)


def _has_sound_quotes(grid: _Grid, heading: bytes, layout: tuple[str, int], search: Search) -> bool:
    """Whether quotes enclose whole cells, and the careful reader accepts those that are odd."""
    delimiter = layout[0]
    data, quotes = grid.data, np.flatnonzero(grid.data == _QUOTE)
    if len(quotes) % 2:
        return False
    opening, closing = quotes[::2], quotes[1::2]
    outside = np.r_[data[opening[opening > 0] - 1], data.take(closing + 1, mode="clip")]
    if not np.isin(outside, [ord(delimiter), _NEWLINE, _RETURN, _QUOTE]).all():
        return False
    row_ends = np.append(grid.ends[grid.width - 1 :: grid.width], len(data))
    inner = np.setdiff1d(np.flatnonzero(data == _NEWLINE), row_ends, assume_unique=True)
    # The careful reader removes spaces between a quote and a delimiter, even inside a cell.
    if (data.take(quotes + 1, mode="clip") == _SPACE).any():
        spaced = quotes[data.take(quotes + 1, mode="clip") == _SPACE]
        if np.isin(data.take(spaced + 2, mode="clip"), [ord(delimiter), *b" \r\n"]).any():
            return False
    if not len(inner):
        return True
    rows = np.unique(np.r_[0, np.searchsorted(row_ends, inner)])
    starts = np.r_[0, row_ends + 1]
    records = b"\n".join(data[starts[row] : row_ends[row]].tobytes() for row in rows)
    try:
        with collecting():
            parse_delimited((heading + records).decode(), search, layout)
    except FindspotError:
        return False
    return True


def _native_columns(
    sample: pd.DataFrame, grid: _Grid, delimiter: str, search: Search, as_text: str | None
) -> dict[str, str]:
    """The columns that pandas may convert, each with its decimal mark if that is certain."""
    coded, native = _columns_of_codes(grid), {}
    texts = [fold(as_text), f"column_{as_text}"] if as_text else []
    for place, name in enumerate(sample):
        spellings = pd.Series(sample[name].unique())
        marks = decimal_marks(spellings.tolist())
        if place in coded or fold(name) in texts or not marks:
            continue
        if len(marks) == 1 and _are_measurements(spellings, rf"-?\d{{0,15}}[{min(marks)}]\d+"):
            native[name] = min(marks)
        elif _are_measurements(spellings, r"-?\d{1,15}"):
            native[name] = ""
        elif _are_measurements(spellings, r"-?\d{1,3}\.\d{3}") and search.options.decimal != ",":
            # 102.360 is in doubt only where some cell has a comma.
            commas = np.count_nonzero(grid.data == _COMMA)
            if commas == (delimiter == ",") * (len(grid.ends) + 1) // grid.width * (grid.width - 1):
                native[name] = "."
    whole = [name for name in native if not native[name]]
    if whole:
        marked = (grid.data == _POINT) | (grid.data == _COMMA)
        marked[grid.ends] = False
        for place in grid.columns_at(np.flatnonzero(marked)):
            if sample.columns[place] in whole:
                del native[sample.columns[place]]
    return native


def _are_measurements(spellings: pd.Series, plain: str) -> bool:
    fitting = spellings.str.fullmatch(rf"{plain}|-?\d{{1,15}}|NA|")
    return bool(fitting.all() and spellings.str.fullmatch(plain).sum() >= _MEASUREMENTS)


def _columns_of_codes(grid: _Grid) -> set[int]:
    """The columns with a cell such as 007 or 12E4, perhaps behind a quote or spaces."""
    data, found = grid.data, []
    for start in range(0, len(data), _BLOCK):
        block = data[start : start + _BLOCK + 2]
        digit = block - np.uint8(_ZERO) < 10
        in_number = digit | (block == _POINT)
        zeros = (block[1:-1] == _ZERO) & digit[2:] & ~in_number[:-2]
        letters = (block[1:-1] | 0x20 == ord("e")) & in_number[:-2]
        found.append(np.flatnonzero(zeros | letters) + start + 1)
    places = np.concatenate(found)
    # The zero of 1,05 does not begin a cell.
    in_cell = grid.ends.take(np.searchsorted(grid.ends, places - 1), mode="clip") != places - 1
    first = {0} if data[0] == _ZERO and chr(data[1]).isdigit() else set()
    return first | grid.columns_at(places[~(in_cell & (data[places - 1] == _COMMA))])


def _parsed(
    content: bytes,
    delimiter: str,
    header_row: int,
    names: list[str],
    native: dict[str, str],
    grid: _Grid,
) -> pd.DataFrame | None:
    decimals = set(native.values()) - {""}
    if len(decimals) > 1:
        return None
    lengths = np.diff(grid.ends, prepend=-1, append=len(grid.data)).reshape(-1, grid.width)
    longest = max((lengths[:, names.index(name)].max() - 1 for name in native), default=0)
    exact = {"float_precision": "round_trip"} if longest > _EXACT else {}
    table = pd.read_csv(
        io.BytesIO(content),
        sep=delimiter,
        header=0 if header_row else None,
        names=names,
        dtype={name: object for name in names if name not in native},
        decimal=min(decimals, default="."),
        keep_default_na=False,
        na_values={name: ["", "NA"] for name in native},
        skipinitialspace=True,
        low_memory=False,
        **exact,
    )
    if len(table) != len(lengths) or not all(_is_plain(table[name]) for name in native):
        return None
    if b"\r" in content and b'"' in content:
        for name in table.select_dtypes("object"):
            table[name] = [text.replace("\r\n", "\n").replace("\r", "\n") for text in table[name]]
    return table


def _is_plain(values: pd.Series) -> bool:
    return values.dtype.kind in "if" and bool(max(values.max(), -values.min()) < 1e15)


def _has_idle_rows(table: pd.DataFrame, native: dict[str, str], first: str, delimiter: str) -> bool:
    """Whether a row is empty, or may repeat the header. Neither has a number in it."""
    rows = table[table[min(native)].isna()] if native else table
    names = [name.strip(' "\r') for name in first.split(delimiter)]
    for name, heading in zip(table, names + [""] * table.shape[1], strict=False):
        if name not in native and len(rows):
            idle = [text for text in rows[name].unique() if text.strip() in ("", heading)]
            rows = rows[rows[name].isin(idle)]
    return bool(rows[list(native)].isna().all(axis=1).any())
