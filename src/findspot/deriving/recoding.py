"""Making classes from a column."""

from itertools import pairwise
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from findspot.core.columns import classes, find_column, numbers
from findspot.core.comparing import as_stored
from findspot.core.errors import FindspotError, naming_rows
from findspot.core.selection import check_labels
from findspot.core.text import fold
from findspot.deriving.counting import with_new_columns
from findspot.study.derived import Recoding
from findspot.study.messages import validated

PRESENCE = ["present", "absent"]


def recode(frame: gpd.GeoDataFrame, name: str, column: str, **options: Any) -> gpd.GeoDataFrame:
    """Add a column `name` of classes made from `column`.

    Give one of `presence=True`, `breaks` (perhaps with `labels`) and `merge`. `missing` names a
    class for the rows with no value.
    """
    settings = validated(Recoding, options | {"column": column})
    if settings.presence:
        labels = presence_of(frame, column)
    elif settings.breaks:
        labels = _between_breaks(frame, settings)
    else:
        labels = _merged(frame, settings)
    if settings.missing is not None and labels.isna().any():
        if settings.missing not in labels.categories:
            labels = labels.add_categories(settings.missing)
        labels = labels.fillna(settings.missing)
    return with_new_columns(frame, {name: labels})


def presence_of(frame: pd.DataFrame, column: str) -> pd.Categorical:
    """Counts as present or absent."""
    counts = numbers(frame, column)
    if (counts < 0).any():
        raise FindspotError(
            f"{column} is negative ({naming_rows(frame.index[counts < 0])}), so neither present "
            "nor absent. If that stands for a missing value, leave the cell empty."
        )
    return pd.Categorical.from_codes(np.where(np.isnan(counts), -1, counts == 0), PRESENCE)


def _between_breaks(frame: pd.DataFrame, settings: Recoding) -> pd.Categorical:
    values = numbers(frame, settings.column)
    breaks = as_stored(frame[find_column(frame, settings.column)], settings.breaks)
    edges = [f"{edge:.12g}" for edge in settings.breaks]
    middles = (f"{low} to under {high}" for low, high in pairwise(edges))
    names = settings.labels or [f"under {edges[0]}", *middles, f"{edges[-1]} and over"]
    codes = np.searchsorted(breaks, values, side="right")
    return pd.Categorical.from_codes(np.where(np.isnan(values), -1, codes), names)


def _merged(frame: pd.DataFrame, settings: Recoding) -> pd.Categorical:
    check_labels(frame, settings.column, [old for olds in settings.merge.values() for old in olds])
    labels = classes(frame, settings.column)
    new = {fold(old): name for name, olds in settings.merge.items() for old in olds}
    renamed = [new.get(fold(old), old) for old in labels.categories]
    names = list(dict.fromkeys([*settings.merge, *renamed]))
    codes = np.array([*map(names.index, renamed), -1])
    return pd.Categorical.from_codes(codes[labels.codes], names)
