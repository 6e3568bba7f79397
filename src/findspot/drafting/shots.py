"""Recognising a table in which an object has several shots."""

import geopandas as gpd
import numpy as np
import pandas as pd

from findspot.core.columns import attributes
from findspot.drafting.layout import places_of
from findspot.drafting.vocabulary import IDENTIFIERS, SHOTS, SQUARES, TYPES, by_name, says

_MOST_USUAL_SHOTS = 8


def guess_objects(frame: gpd.GeoDataFrame) -> list[str]:
    """The columns that identify an object, if rows that share them are a few, close together.

    Numbers often start afresh in each square, so a square's name is part of the key.
    """
    table, places = attributes(frame), pd.DataFrame(places_of(frame))
    full = [name for name, values in table.items() if values.notna().mean() > 0.9]
    counters = [name for name in full if says(name, SHOTS)]
    squares = [name for name in full if says(name, SQUARES)]
    names = [
        name
        for name in full
        if name not in squares
        and not says(name, SHOTS)
        and (says(name, IDENTIFIERS) or (counters and _could_identify(table[name])))
    ]
    for name in sorted(names, key=lambda name: not says(name, IDENTIFIERS)):
        for key in (*([square, name] for square in squares), [name]):
            group = table.groupby(key, sort=False).ngroup().to_numpy()
            numbered = any(_numbers_shots(table[one], group) for one in counters)
            if _are_objects(places, group, numbered) and (numbered or _agree(table, group)):
                return key
    return []


def _numbers_shots(column: pd.Series, group: np.ndarray) -> bool:
    groups = column.groupby(group)
    return bool(((groups.nunique() == groups.size())[groups.size() > 1]).mean() > 0.8)


def _could_identify(column: pd.Series) -> bool:
    return column.dtype.kind not in "fM" and column.nunique() > len(column) / _MOST_USUAL_SHOTS


def _are_objects(places: pd.DataFrame, group: np.ndarray, numbered: bool) -> bool:
    """Without a column that numbers the shots, a few repeats are more likely slips."""
    groups = places.groupby(group)
    sizes = groups.size()
    several = sizes > 1
    if several.sum() < (1 if numbered else max(2, len(sizes) / 50)):
        return False
    spans = (groups.max() - groups.min())[several].max(axis=1)
    extent = (places.max() - places.min())[:2].max()
    is_close = 0 < spans.median() < extent / (4 if numbered else 15)
    return bool(is_close and (numbered or sizes.median() <= _MOST_USUAL_SHOTS))


def _agree(table: pd.DataFrame, group: np.ndarray) -> bool:
    """Finds from one bucket share a number too, but they are not all of one type."""
    groups = table[by_name(list(table), TYPES)].groupby(group)
    several = groups.size() > 1
    return not ((groups.nunique()[several] > 1).mean() > 0.1).any()
