"""Tables of coordinates to points."""

import re
from collections.abc import Collection
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd

from findspot.core.columns import find_column, numbers
from findspot.core.errors import FindspotError
from findspot.core.notes import set_aside
from findspot.core.numbers import decimal_marks, is_missing, parse_numbers
from findspot.readers.delimited import parse_delimited
from findspot.readers.encoding import read_text
from findspot.study.sources import FileOptions

# Leading zeros, more digits than a float holds, and grid squares such as 12E4.
_IDENTIFIER = re.compile(r"0\d.*|\+?\d{16,}|\d+[eE]\d+")


def read_table(path: Path, options: FileOptions) -> gpd.GeoDataFrame:
    """Read delimited text as points, with each column as numbers if it can be."""
    axes = [name for name in (options.x, options.y) if name]
    texts = parse_delimited(read_text(path, options.encoding), axes)
    if not axes:
        raise FindspotError(
            f"Name the coordinate columns with `x:` and `y:`. There are: {', '.join(texts)}."
        )
    axes = [find_column(texts, name) for name in axes]
    unplaced = np.any([texts[name].map(is_missing).to_numpy(bool) for name in axes], axis=0)
    texts = set_aside(texts, unplaced, "no position")
    marks = {name: decimal_marks(texts[name].unique()) for name in texts}
    decimal = options.decimal or _decimal_mark(marks.values())
    label = getattr(options, "label", None)
    as_text = find_column(texts, label) if label else None
    table = pd.DataFrame(
        {
            name: _typed(texts[name], set() if name == as_text else marks[name], decimal)
            for name in texts
        }
    )
    for name in axes:
        table[name] = numbers(table, name, decimal)
    return gpd.GeoDataFrame(table, geometry=gpd.points_from_xy(table[axes[0]], table[axes[1]]))


def _decimal_mark(marks: Collection[set[str]]) -> str | None:
    """The file's decimal mark, if its columns agree on one."""
    certain = {mark for possible in marks if len(possible) == 1 for mark in possible}
    return certain.pop() if len(certain) == 1 else None


def _typed(texts: pd.Series, marks: set[str], decimal: str | None) -> pd.Series:
    """A column as numbers, unless that would lose something that was typed."""
    as_text = texts.where(texts != "")
    spellings = pd.Series(texts.unique())
    if not marks or any(map(_IDENTIFIER.fullmatch, spellings.tolist())):
        return as_text
    mark = next(iter(marks)) if len(marks) == 1 else decimal
    values, unreadable = parse_numbers(texts, mark)
    if unreadable.any() or np.isnan(values).all():
        return as_text
    # 1.1 beside 1.10 is more likely two codes than one measurement.
    decimals = spellings[spellings.str.contains(mark or ".", regex=False)]
    distinct, _ = parse_numbers(decimals, mark)
    if (
        len(decimals) < 100
        and len(np.unique(np.abs(distinct))) < decimals.str.lstrip("+-").nunique()
    ):
        return as_text
    whole = decimals.empty and bool(
        np.all(values == np.round(values)) and abs(values).max() < 2**53
    )
    return pd.Series(values.astype(np.int64) if whole else values, index=texts.index)
