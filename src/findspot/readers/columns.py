"""Deciding which columns of a table are numbers, without losing anything that was typed."""

import re
from collections.abc import Sequence

import numpy as np
import pandas as pd

from findspot.core.errors import listing, naming_rows
from findspot.core.notes import warn
from findspot.core.numbers import decimal_marks, is_number, parse_numbers
from findspot.core.text import fold
from findspot.readers.decimals import Decimals
from findspot.readers.detection import with_substitutes
from findspot.study.tables import TableOptions

# R writes the label as "NA", and no value as NA. This keeps them apart once the quotes are gone.
QUOTED_NA = "NA\x01"
# Leading zeros, more digits than a float holds, and grid squares such as 12E4.
_IDENTIFIER = re.compile(r"0\d.*|\+?\d{16,}|\d+[eE]\d+")
_MOST_CODES = 100
_NO_VALUE = ("NA", "#N/A")
_DITTOS = ('"', "''", "\N{DITTO MARK}", "\N{RIGHT DOUBLE QUOTATION MARK}", '-"-', "ditto", "Ditto")


def typed_table(
    cells: pd.DataFrame, options: TableOptions, axes: Sequence[str], as_text: str | None
) -> pd.DataFrame:
    """The table with numbers where it has them."""
    decimals = Decimals(
        options.decimal, axes, cells.attrs.get("delimiter") == ",", {**cells.attrs.get("marks", {})}
    )
    texts = {
        name: _spellings(cells[name], options.missing or [])
        for name in cells
        if cells[name].dtype.kind not in "if"
    }
    plain = {name: _unquoted(spellings) for name, (_, spellings) in texts.items()}
    marks = {name: decimal_marks(plain[name]) for name in texts if not _is(name, as_text)}
    for name, possible in marks.items():
        decimals.observe(name, plain[name], possible)
    decimals.shown = {name: decimals.shown[name] for name in cells if name in decimals.shown}
    table, emptied = cells.copy(deep=False), []
    for name, (codes, spellings) in texts.items():
        column = pd.Series(plain[name], dtype="str")
        if marks.get(name):
            values = as_numbers(column, decimals.mark_for(name, plain[name]))
            if values is not None:
                table[name] = pd.Series(values.take(codes), index=cells.index)
                continue
        absent = np.isin(np.array(spellings, dtype=object), _NO_VALUE)
        if options.missing is None and not _is(name, as_text) and absent.any():
            emptied += [name] if column[~absent].ne("").any() else []
            column = column.mask(absent)
        table[name] = pd.Series(column.where(column != "").array.take(codes), index=cells.index)
    if emptied:
        warn(f"NA is read as no value in {listing(emptied)}. If it is a label, set `missing: []`.")
    table.attrs = {}
    return with_substitutes(_without_codes(table, options), options.below_limit, decimals)


def with_stated_rules(frame: pd.DataFrame, options: TableOptions) -> pd.DataFrame:
    """Apply `missing` and `below_limit` to columns that already have types, as a layer's have."""
    if options.missing:
        frame = _without_codes(frame, options)
        for name in frame.select_dtypes(["object", "string"]):
            frame[name] = frame[name].mask(frame[name].astype("str").isin(options.missing))
    return with_substitutes(frame, options.below_limit, Decimals(options.decimal))


def _is(name: str, wanted: str | None) -> bool:
    return wanted is not None and fold(name) in (fold(wanted), f"column_{wanted}")


def _unquoted(spellings: list[str]) -> list[str]:
    return [text.replace(QUOTED_NA, "NA") for text in spellings]


def _spellings(column: pd.Series, missing: list[str]) -> tuple[np.ndarray, list[str]]:
    """Each distinct text is examined once, however many rows have it."""
    codes, distinct = pd.factorize(column, use_na_sentinel=False)
    spellings = [text.strip() for text in distinct.tolist()]
    if missing:
        spellings = ["" if text in missing else text for text in _unquoted(spellings)]
    dittos = [code for code, text in enumerate(spellings) if text in _DITTOS]
    if dittos and len(codes) and codes[0] not in dittos:
        repeats = np.isin(codes, dittos)
        warn(
            f"Ditto marks in {column.name} were given the value above them "
            f"({naming_rows(column.index[repeats])})."
        )
        above = np.maximum.accumulate(np.where(repeats, 0, np.arange(len(codes))))
        codes, used = pd.factorize(codes[above])
        spellings = [spellings[code] for code in used]
    return codes, spellings


def _without_codes(table: pd.DataFrame, options: TableOptions) -> pd.DataFrame:
    """Empty the numbers that `missing` lists, however they are written: -999 or -999.00."""
    codes = pd.Series([text for text in options.missing or [] if is_number(text)], dtype="str")
    table = table.copy(deep=False)
    if len(codes):
        values = parse_numbers(codes, options.decimal)[0]
        for name in table.select_dtypes("number"):
            table[name] = table[name].mask(table[name].isin(values))
    return table


def as_numbers(spellings: pd.Series, mark: str | None) -> np.ndarray | None:
    """Distinct texts as numbers, or None if they are, or may be, something else."""
    if any(map(_IDENTIFIER.fullmatch, spellings.tolist())):
        return None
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
