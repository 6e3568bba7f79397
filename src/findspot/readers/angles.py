"""Longitudes and latitudes in degrees, minutes and seconds."""

import re

import numpy as np
import pandas as pd

from findspot.core.errors import FindspotError, naming_rows
from findspot.core.notes import inform
from findspot.core.numbers import is_missing

_PART = r"(\d+(?:[.,]\d+)?)"
_DEGREES = "°\N{MASCULINE ORDINAL INDICATOR}\N{RING ABOVE}"
_MINUTES = "'\N{PRIME}\N{RIGHT SINGLE QUOTATION MARK}\N{ACUTE ACCENT}`"
_SECONDS = '"\N{DOUBLE PRIME}\N{RIGHT DOUBLE QUOTATION MARK}'
# A small s ends the seconds only after a small m, since S is also south.
_ANGLE = re.compile(
    rf"([NSEWnsew]?) ?([-+\N{{MINUS SIGN}}]?) ?{_PART}"
    rf"(?:(?: ?[{_DEGREES}d:] ?| ){_PART}"
    rf"(?:(?: ?[{_MINUTES}:] ?| ?(m) ?| ){_PART}(?(5)s?| ?(?:[{_SECONDS}]|[{_MINUTES}]{{2}})?)"
    rf"| ?[{_MINUTES}m]?)| ?[{_DEGREES}d]?) ?([NSEWnsew]?)"
)
_MARKED = re.compile(
    rf"[{_DEGREES}]|\d ?d ?\d+ ?m|\d[ :]\d+[ :]\d[\d.,]* ?[NSEW]|[NSEW] ?\d+ \d+ \d"
)
_AXES = (("longitude", "EW", 360), ("latitude", "NS", 90))


def are_angles(table: pd.DataFrame, axes: list[str], in_degrees: bool) -> bool:
    """Whether the positions are written as angles.

    12.5E could be metres on a site grid, so it is an angle only if the table is `in_degrees`.
    """
    texts = [table[name].dropna() for name in axes if table[name].dtype.kind not in "if"]
    if in_degrees:
        return any(
            (match := _ANGLE.fullmatch(text)) and match[3] != text.lstrip("+-")
            for column in texts
            for text in column
        )
    return len(texts) == 2 and all(column.str.contains(_MARKED).mean() > 0.5 for column in texts)


def parse_angles(table: pd.DataFrame, axes: list[str]) -> list[np.ndarray]:
    """Both columns in decimal degrees."""
    columns = []
    for name, (axis, letters, most) in zip(axes, _AXES, strict=True):
        codes, spellings = pd.factorize(table[name].astype("str").fillna(""))
        values = np.full(len(spellings), np.nan)
        for code, text in enumerate(spellings):
            try:
                values[code] = np.nan if is_missing(text) else _degrees(text, letters, most)
            except FindspotError as error:
                rows = naming_rows(table.index[codes == code])
                raise FindspotError(
                    f"'{text}' in {name} is not a {axis} ({rows}). {error}"
                ) from None
        columns.append(values[codes])
    inform(f"{' and '.join(axes)} were converted to decimal degrees.")
    return columns


def _degrees(text: str, letters: str, most: int) -> float:
    match = _ANGLE.fullmatch(" ".join(text.split()))
    if match is None:
        raise FindspotError(f"Write it as 1°49'34.2\"{letters[0]}, with {' or '.join(letters)}.")
    before, sign, degrees, minutes, _, seconds, after = match.groups()
    side = (before + after).upper()
    if len(side) > 1 or (side and sign):
        raise FindspotError("Give its side once, by a sign or by a letter.")
    if side not in letters:
        raise FindspotError("`x` must be the longitude and `y` the latitude. Swap them.")
    given = [part.replace(",", ".") for part in (degrees, minutes, seconds) if part]
    parts = [float(part) for part in given]
    value = sum(part / 60**place for place, part in enumerate(parts))
    # A last figure may have been rounded up to 60.
    too_many = any(part >= 60 for part in parts[1:-1]) or (len(parts) > 1 and parts[-1] > 60)
    if too_many or value > most or "." in "".join(given[:-1]):
        raise FindspotError("Check its degrees, minutes and seconds.")
    return -value if sign not in ("", "+") or side in ("W", "S") else value
