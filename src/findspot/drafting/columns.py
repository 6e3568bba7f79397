"""Guessing what a table's columns hold, from their names and values."""

import re
from typing import Any

import numpy as np
import pandas as pd

from findspot.core.columns import attributes
from findspot.core.text import fold
from findspot.readers.national_grid import REFERENCE
from findspot.readers.plausibility import EASTING, LATITUDE, LONGITUDE, NORTHING, words_of

_HEIGHTS = {"z", "zcoord", "elevation", "elev", "altitude", "level_od", "höhe"}
_AXES = (
    (LONGITUDE, LATITUDE),
    (
        EASTING - {"e"} | {"rechtswert", "este", "est"},
        NORTHING - {"n"} | {"hochwert", "norte", "nord"},
    ),
    ({"x", "xcoord", "xcoords", "coordx"}, {"y", "ycoord", "ycoords", "coordy"}),
    ({"e"}, {"n"}),
)
_TYPES = (
    "type",
    "label",
    "class",
    "category",
    "material",
    "kind",
    "species",
    "lu",
    "use",
    "landuse",
)
_STRATA = ("period", "phase", "level", "layer", "stratum", "spit")
_LABELS = ("id", "find", "sf", "name", "label", "number", "no", "site", "code")
_COUNTS = (
    "total",
    "count",
    "cou",
    "debitage",
    "sherds",
    "flakes",
    "finds",
    "lithic",
    "weight",
    "kg",
)
_NOT_VALUES = {
    "id",
    "fid",
    "suid",
    "cat",
    "no",
    "number",
    "row",
    "column",
    "line",
    "shape",
    "area",
    "zone",
    "sector",
    "date",
    "code",
    "class",
}
_NOT_VALUES |= (
    {word for pair in _AXES for words in pair for word in words} | _HEIGHTS | {"coords", "depth"}
)
_MOST_CLASSES = 20


def guess_position(table: pd.DataFrame) -> dict[str, Any]:
    """The settings that place a table's rows; empty if nothing looks like coordinates."""
    numeric = [
        name for name in table if table[name].astype("str").str.match(r"[-+]?[\d.,]").mean() > 0.5
    ]
    found: dict[str, Any] = {}
    for first, second in _AXES:
        x, y = (
            next((n for n in numeric if words & words_of(n)), None) for words in (first, second)
        )
        if x and y and x != y and not found:
            found = {"x": x, "y": y} | ({"crs": "EPSG:4326"} if first is LONGITUDE else {})
    numbered = {
        m[1]: name for name in numeric if (m := re.fullmatch(r"coords\.x([123])", fold(name)))
    }
    if not found and {"1", "2"} <= set(numbered):
        found = {"xyz"[int(number) - 1]: name for number, name in numbered.items()}
    if not found:
        share = {
            name: table[name].astype("str").str.strip().map(_is_reference).mean() for name in table
        }
        best = max(share, key=share.__getitem__)
        found = {"grid_reference": best} if share[best] > 0.5 else {}
    for key, words in (("z", _HEIGHTS), ("depth", {"depth"})):
        column = next((name for name in numeric if words & words_of(name)), None)
        if found and column and "z" not in found:
            found[key] = column
    return found


def _is_reference(text: object) -> bool:
    return isinstance(text, str) and REFERENCE.fullmatch(text) is not None and len(text) > 5


def _by_name(names: list[str], hints: tuple[str, ...]) -> str | None:
    """The column with the earliest hint as a word of its name, or as its ending."""
    for hint in hints:
        for name in names:
            if hint in words_of(name) or (len(hint) > 2 and fold(name).rstrip("s").endswith(hint)):
                return name
    return None


def _class_columns(frame: pd.DataFrame, most: int) -> list[str]:
    return [
        name
        for name, values in attributes(frame).items()
        if 2 <= values.nunique() <= min(most, len(frame) / 2) and values.notna().mean() > 0.5
    ]


def guess_type(frame: pd.DataFrame) -> str | None:
    """A column of a few classes."""
    names = _class_columns(frame, _MOST_CLASSES)
    texts = [name for name in names if not pd.api.types.is_numeric_dtype(frame[name])]
    return _by_name(texts, _TYPES) or _by_name(names, _TYPES) or next(iter(texts), None)


def guess_stratum(frame: pd.DataFrame) -> str | None:
    """A column of periods or levels."""
    return _by_name(_class_columns(frame, 60), _STRATA)


def guess_label(frame: pd.DataFrame) -> str | None:
    """A column that names each row."""
    return _by_name(
        [name for name, values in attributes(frame).items() if values.is_unique], _LABELS
    )


def guess_value(frame: pd.DataFrame, named_only: bool = False) -> str | None:
    """A column of counts or measurements."""
    names = [
        name
        for name, values in attributes(frame).select_dtypes("number").items()
        if values.nunique() > 3 and not words_of(name) & _NOT_VALUES and not _is_serial(values)
    ]
    named = _by_name([name for name in names if frame[name].skew() > 0], ("total", "cou", *_COUNTS))
    return named if named or named_only else next(iter(names), None)


def _is_serial(values: pd.Series) -> bool:
    return bool(
        values.is_unique and values.is_monotonic_increasing and np.median(np.diff(values)) == 1
    )


def guess_size(frame: pd.DataFrame) -> str | None:
    """A column of site sizes."""
    numeric = attributes(frame).select_dtypes("number")
    sized = (name for name in numeric if re.match(r"size|population|area_m2", fold(name)))
    return next(
        (name for name in sized if numeric[name].min() >= 0 and (numeric[name] > 0).sum() > 5), None
    )
