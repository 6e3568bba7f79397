"""Rows above and below the records: units, footnotes, totals and means."""

import re
from collections.abc import Iterable
from itertools import takewhile

import numpy as np
import pandas as pd

from findspot.core.errors import naming_rows
from findspot.core.notes import warn
from findspot.core.numbers import is_missing, is_number
from findspot.core.text import fold, label_of

_MOST_REMARKS = 1000
_MOST_SUMMARIES = 12
# A number with a few marks or letters about it: c. 15, E12.5, -15.2 m, 51°10'44"N.
_COORDINATE = re.compile(r"(?!.*(?:wgs|epsg|osgb|utm|etrs|nad))\D{0,8}\d[\d\W]*(?:\D{0,7}[\d\W]*)?")
_TOTAL = re.compile(r"(grand )?(tota|sum|somm)")
_SUMMARY = re.compile(
    r"(grand |sub-?)?(tota(l[es]?|ux|al)|sum(me|ma|a)?|somm?[ea]|gesamt|razem|celkem|toplam|итого"
    r"|всего|σύνολο|mean|average|avg|moyenne|m[eé]dia|promedio|mittel(wert)?|durchschnitt|gemiddelde"
    r"|średnia|průměr|átlag|ortalama|среднее|m[eé]dian[ae]?|m[ií]n(im(um|o))?|m[aá]x(im(um|o))?"
    r"|s\.?d|std?\.? ?dev|std|standard deviation|[eé]cart.type|variance|range|count|n)"
    r"( values?| of .*)?\W*"
)


def remarks(cells: pd.DataFrame, axes: list[str]) -> np.ndarray:
    """Rows at the top or foot that hold words and no coordinate, such as units or a footnote."""
    found = np.zeros(len(cells), dtype=bool)
    if all(cells[name].dtype.kind in "if" for name in axes):
        return found
    places = range(len(cells))
    for order in (places[:_MOST_REMARKS], places[::-1][:_MOST_REMARKS]):
        outer = list(takewhile(lambda place: not _is_record(cells.iloc[place], axes), order))
        if len(outer) < len(order):
            found[outer] = [not all(map(is_missing, _texts(cells[axes].iloc[at]))) for at in outer]
    return found


def _texts(cells: Iterable[object]) -> list[str]:
    return ["" if pd.isna(cell) else fold(label_of(cell)).rstrip("\x01") for cell in cells]


def _is_record(row: pd.Series, axes: list[str]) -> bool:
    """A record with a faulty coordinate must stop the run, as it would in the middle."""
    position, others = _texts(row[axes]), _texts(row.drop(axes))
    if any(map(is_number, position)) or all(text[:1].isdigit() for text in position):
        return True
    if any(map(_SUMMARY.fullmatch, others[:1])):
        return False
    near = [bool(_COORDINATE.fullmatch(text)) for text in position]
    numbered = any(map(is_number, others))
    if all(position) and not all(map(is_missing, position)):
        return all(near) or numbered or (any(near) and any(others))
    return any(near) and numbered


def summaries(table: pd.DataFrame, axes: list[str]) -> np.ndarray:
    """First or last rows that are named as a total, a mean or the like, and work out as one."""
    found = np.zeros(len(table), dtype=bool)
    places = range(len(table))
    reach = max(min(_MOST_SUMMARIES, len(table) - 2), 0)
    ends = [
        list(takewhile(lambda place: _label(table, place) is not None, order[:reach]))
        for order in (places[::-1], places)
    ]
    named = sorted({*ends[0], *ends[1]})
    if not named or len(table) - len(named) < 2:
        return found
    positions = table[axes].to_numpy(float)
    records = pd.DataFrame(np.delete(positions, named, axis=0))
    figures = records.agg(["sum", "mean", "median", "min", "max", "std", "var", "count"])
    spreads = [records.std(ddof=0), records.max() - records.min()]
    doubtful = []
    for place in named:
        label = _label(table, place) or ""
        known = bool(_SUMMARY.fullmatch(label))
        expected = np.vstack([figures, *spreads]) if known else figures.to_numpy()[:2]
        found[place] = _is_among(positions[place], expected, rounded=known)
        if known and not found[place] and len(label) > 1 and np.isfinite(positions[place]).all():
            doubtful.append(place)
    if doubtful:
        warn(
            f"'{_label(table, doubtful[0])}' may mark a summary, but was read as a record, since "
            f"its position is not one ({naming_rows(table.index[doubtful])}). If it is, leave it "
            "out with `range:`."
        )
    return found


def _label(table: pd.DataFrame, place: int) -> str | None:
    """A word that sets a row apart: one for a summary, or any word among the finds' numbers."""
    middle = table.iloc[len(table) // 2 - 1 :][:2]
    for name, text in zip(table, _texts(table.iloc[place]), strict=True):
        if not text or is_number(text) or is_missing(text):
            continue
        column = table[name]
        usual = _texts(middle[name].drop(table.index[place], errors="ignore"))
        odd = text.isalpha() and all(map(is_number, usual))
        if (odd or _SUMMARY.fullmatch(text) or _TOTAL.match(text)) and (
            column == column.iloc[place]
        ).sum() == 1:
            return text
    return None


def _is_among(position: np.ndarray, expected: np.ndarray, rounded: bool) -> bool:
    """Whether both coordinates are one of the expected pairs, to the digits that they show."""
    digits = np.array([len(label_of(float(value)).partition(".")[2]) for value in position])
    slack = np.tile(0.51 * 10.0**-digits * (rounded | (digits > 0)), (len(expected), 1))
    slack[0] += 1e-3 * np.abs(expected[0])
    return bool((np.abs(expected - position) <= slack + 1e-9).all(axis=1).any())
