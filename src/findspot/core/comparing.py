"""Comparing a column with values that a user typed, in the column's own type."""

import operator
import re
from collections.abc import Callable
from decimal import Decimal, InvalidOperation
from typing import Any

import numpy as np
import pandas as pd

from findspot.core.columns import numbers
from findspot.core.errors import FindspotError, naming_rows
from findspot.core.text import fold

Bound = float | int | str
# Above this, floats no longer hold every whole number.
EXACT = 2**53
_TRUTHS = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_DAY = r"\d{4}-\d\d-\d\d"
_MOMENT = rf"{_DAY}(?:[T ]\d\d:\d\d(?::\d\d(?:\.\d+)?)?(?:Z|[-+]\d\d(?::?\d\d)?)?)?"
_ZONE = r"(?<=:\d\d)(\.\d+)?(?:Z|[-+]\d\d(?::?\d\d)?)$"


def equal_by_type(column: pd.Series, wanted: str) -> np.ndarray | None:
    """The rows that hold a boolean, a date or a number; None if the column is one of labels."""
    kind = pd.api.types.infer_dtype(column)
    if kind == "boolean":
        return column.isin([_TRUTHS[fold(wanted)]] if fold(wanted) in _TRUTHS else []).to_numpy()
    if kind.startswith("date") and re.fullmatch(_MOMENT, wanted):
        return _compare_dates(column, operator.eq, wanted)
    number = _exactly(wanted)
    if number is not None and kind == "integer":
        whole = number.adjusted() < 40 and number == number.to_integral_value()
        return column.astype(object).isin([int(number)] if whole else []).to_numpy()
    if number is not None and kind == "floating":
        values = column.to_numpy(dtype=float, na_value=np.nan)
        return values == as_stored(column, float(number))
    return None


def within(
    frame: pd.DataFrame, name: str, low: Bound | None, high: Bound | None
) -> tuple[np.ndarray, np.ndarray]:
    """Which rows lie in a range, with both ends included, and which have no value."""
    column, meets = frame[name], np.ones(len(frame), dtype=bool)
    ends = [(operator.ge, low), (operator.le, high)]
    if isinstance(low, str) or isinstance(high, str):
        for compare, bound in ends:
            meets &= bound is None or _compare_dates(column, compare, str(bound))
        return meets, _moments(column, zoned=False).isna().to_numpy()
    if pd.api.types.infer_dtype(column).startswith("date"):
        raise FindspotError(f"{name} holds dates. Give `min` and `max` such as 2020-01-31.")
    values = numbers(frame, name)
    for compare, bound in ends:
        if bound is not None and not isinstance(bound, str):
            meets &= _compare_numbers(column, values, compare, bound)
    return meets, np.isnan(values)


def as_stored(column: pd.Series, typed: Any) -> np.ndarray:
    """Numbers as the column would hold them: in single precision, 0.3 is a little over 0.3."""
    kind = str(column.dtype).casefold()
    with np.errstate(over="ignore"):
        return np.asarray(typed, kind if kind in ("float16", "float32") else float).astype(float)


def _exactly(text: object) -> Decimal | None:
    try:
        number = Decimal(str(text))
    except InvalidOperation:
        return None
    return number if number.is_finite() and "_" not in str(text) else None


def _compare_numbers(
    column: pd.Series, values: np.ndarray, compare: Callable[[Any, Any], Any], bound: float
) -> np.ndarray:
    stored = as_stored(column, bound)
    meets = compare(values, stored)
    if abs(bound) >= EXACT and column.dtype.kind != "f":
        for place in np.flatnonzero(values == stored):
            meets[place] = compare(_exactly(column.iloc[place]) or bound, bound)
    return meets


def _compare_dates(column: pd.Series, compare: Callable[[Any, Any], Any], typed: str) -> np.ndarray:
    """A date alone stands for the whole day. With no zone, times are compared as written."""
    try:
        moment = pd.Timestamp(typed)
    except ValueError:
        raise FindspotError(f"'{typed}' is not a date. Write it as 2020-01-31.") from None
    moments = _moments(column, zoned=moment.tz is not None)
    if re.fullmatch(_DAY, typed):
        moments = moments.dt.normalize()
    return compare(moments, moment).to_numpy(bool)


def _moments(column: pd.Series, zoned: bool) -> pd.Series:
    """Text must give the year first, since 01/02/2020 is either of two days."""
    if column.dtype.kind == "M" and not zoned:
        return column.dt.tz_localize(None)
    texts = column.astype("str").str.strip()
    texts = texts.mask(column.isna().to_numpy() | (texts == ""))
    dated = texts.where(texts.str.fullmatch(_MOMENT))
    written = dated if zoned else dated.str.replace(_ZONE, r"\1", regex=True)
    moments = pd.to_datetime(written, format="ISO8601", errors="coerce", utc=zoned)
    unreadable = (moments.isna() & texts.notna()).to_numpy()
    if unreadable.any():
        raise FindspotError(
            f"Column '{column.name}' must hold dates such as 2020-01-31, but has "
            f"'{texts[unreadable].iloc[0]}' ({naming_rows(column.index[unreadable])})."
        )
    return moments
