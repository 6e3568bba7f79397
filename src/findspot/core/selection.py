"""Choosing rows with `where`."""

from collections.abc import Iterable, Mapping
from typing import Protocol

import numpy as np
import pandas as pd

from findspot.core.columns import classes, find_column, numbers
from findspot.core.errors import FindspotError, TooLittleDataError, suggestion
from findspot.core.notes import inform, set_aside, warn
from findspot.core.numbers import parse_numbers
from findspot.core.text import fold


class Interval(Protocol):
    """A range of values, either end of which may be open."""

    @property
    def min(self) -> float | None: ...
    @property
    def max(self) -> float | None: ...


def select(frame: pd.DataFrame, where: Mapping[str, list[str] | Interval]) -> pd.DataFrame:
    """Keep the rows that meet every condition."""
    if not where:
        return frame
    keep = np.ones(len(frame), dtype=bool)
    unknown = np.zeros(len(frame), dtype=bool)
    for name, condition in where.items():
        meets, missing = _test(frame, name, condition)
        keep &= meets | missing
        unknown |= missing
    chosen = set_aside(frame[keep], unknown[keep], f"no value for {' or '.join(where)}")
    if chosen.empty:
        raise TooLittleDataError(f"No row meets `where` on {', '.join(where)}. Widen it.")
    inform(f"`where` kept {len(chosen):,} of {len(frame):,} rows.", filtered=int((~keep).sum()))
    return chosen


def _test(
    frame: pd.DataFrame, name: str, condition: list[str] | Interval
) -> tuple[np.ndarray, np.ndarray]:
    """Which rows meet one condition, and which have no value to judge."""
    if not isinstance(condition, list):
        values = numbers(frame, name)
        low = -np.inf if condition.min is None else condition.min
        high = np.inf if condition.max is None else condition.max
        return (values >= low) & (values <= high), np.isnan(values)
    labels = classes(frame, name)
    numeric = pd.api.types.is_numeric_dtype(frame[find_column(frame, name)])
    codes = [find_label(labels.categories, value, numeric) for value in condition]
    for value, code in zip(condition, codes, strict=True):
        if code is None:
            message = f"No row has {name} '{value}'. {suggestion(value, labels.categories)}"
            if all(other is None for other in codes):
                raise FindspotError(message)
            warn(message)
    return np.isin(labels.codes, [code for code in codes if code is not None]), labels.codes < 0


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
