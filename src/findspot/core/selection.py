"""Choosing rows with `where`."""

from collections.abc import Iterable, Mapping
from fnmatch import fnmatchcase
from typing import Protocol

import numpy as np
import pandas as pd

from findspot.core.columns import classes, find_column
from findspot.core.comparing import Bound, equal_by_type, within
from findspot.core.errors import FindspotError, TooLittleDataError, listing, suggestion
from findspot.core.notes import inform, set_aside, warn
from findspot.core.numbers import parse_numbers
from findspot.core.text import fold

_Verdict = tuple[np.ndarray, np.ndarray]


class Criteria(Protocol):
    """A range, either end of which may be open, and patterns. It may also have `not_`."""

    @property
    def min(self) -> Bound | None: ...
    @property
    def max(self) -> Bound | None: ...
    @property
    def like(self) -> list[str]: ...


def select(frame: pd.DataFrame, where: Mapping[str, list[str] | Criteria]) -> pd.DataFrame:
    """Keep the rows that meet every condition."""
    if not where:
        return frame
    keep = np.ones(len(frame), dtype=bool)
    unknown = np.zeros(len(frame), dtype=bool)
    for name, condition in where.items():
        meets, missing = _test(frame, find_column(frame, name), condition)
        keep &= meets | missing
        unknown |= missing
    chosen = set_aside(frame[keep], unknown[keep], f"no value for {' or '.join(where)}")
    if chosen.empty:
        raise TooLittleDataError(f"No row meets `where` on {', '.join(where)}. Widen it.")
    inform(f"`where` kept {len(chosen):,} of {len(frame):,} rows.", filtered=int((~keep).sum()))
    return chosen


def _test(
    frame: pd.DataFrame, name: str, condition: list[str] | Criteria, needed: bool = True
) -> _Verdict:
    """Which rows meet one condition, and which have no value to judge."""
    if isinstance(condition, list):
        return _among(frame, name, condition, needed)
    verdicts = []
    if condition.min is not None or condition.max is not None:
        verdicts.append(within(frame, name, condition.min, condition.max))
    if condition.like:
        verdicts.append(_like(frame, name, condition.like, needed))
    if (unwanted := getattr(condition, "not_", None)) is not None:
        meets, missing = _test(frame, name, unwanted, needed=False)
        verdicts.append((~meets, missing))
    return np.all([one[0] for one in verdicts], axis=0), np.any([one[1] for one in verdicts], 0)


def _among(frame: pd.DataFrame, name: str, values: list[str], needed: bool) -> _Verdict:
    labels, column = classes(frame, name), frame[name]
    numeric = pd.api.types.is_numeric_dtype(column)
    meets, complaints = np.zeros(len(frame), dtype=bool), []
    for value in values:
        rows = equal_by_type(column, value)
        if rows is None or not rows.any():
            code = find_label(labels.categories, value, numeric and rows is None)
            rows = np.isin(labels.codes, [] if code is None else [code])
        if not rows.any():
            advice = suggestion(value, labels.categories)
            if {"*", "?"} & set(value):
                advice = f'For a pattern, write {{like: "{value}"}}.'
            complaints.append(f"No row has {name} '{value}'. {advice}")
        meets |= rows
    _complain(complaints, fatal=needed and not meets.any())
    return meets, labels.codes < 0


def _like(frame: pd.DataFrame, name: str, patterns: list[str], needed: bool) -> _Verdict:
    """Unlike a regular expression, a shell pattern cannot take exponential time."""
    labels = classes(frame, name)
    folded = [fold(label) for label in labels.categories]
    codes, complaints = [], []
    for pattern in patterns:
        plain = fold(pattern)
        found = [code for code, label in enumerate(folded) if fnmatchcase(label, plain)]
        if not found:
            complaints.append(
                f"No row has {name} like '{pattern}', where * is any text and ? any one "
                f"character. There are: {listing(labels.categories)}."
            )
        codes += found
    _complain(complaints, fatal=needed and not codes)
    return np.isin(labels.codes, codes), labels.codes < 0


def _complain(complaints: list[str], fatal: bool) -> None:
    for message in complaints:
        if fatal:
            raise FindspotError(message)
        warn(message)


def find_label(labels: Iterable[str], wanted: str, numeric: bool = False) -> int | None:
    """The position of a label, ignoring case and spaces; by value too if `numeric`."""
    folded = [fold(label) for label in labels]
    if fold(wanted) in folded:
        return folded.index(fold(wanted))
    if numeric:
        values, _ = parse_numbers(pd.Series([wanted, *folded]), None)
        equal = np.flatnonzero(values[1:] == values[0])
        return int(equal[0]) if len(equal) else None
    return None


def check_labels(frame: pd.DataFrame, name: str, wanted: Iterable[str]) -> None:
    """Refuse a label that no row has, since it is most likely misspelt."""
    labels = classes(frame, name).categories
    for label in wanted:
        if find_label(labels, label) is None:
            raise FindspotError(f"No row has {name} '{label}'. {suggestion(label, labels)}")
