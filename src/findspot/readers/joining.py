"""Adding the columns of a table by key."""

from functools import reduce
from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from findspot.core.columns import before_cuts, find_column
from findspot.core.errors import FindspotError, listing, naming_rows
from findspot.core.notes import warn
from findspot.core.text import fold, free_name, label_of
from findspot.readers.limits import check_size, naming
from findspot.readers.tables import read_table
from findspot.study.base import as_list
from findspot.study.messages import validated
from findspot.study.shaping import Join


def join_table(frame: gpd.GeoDataFrame, file: str | Path, **options: Any) -> gpd.GeoDataFrame:
    """Add a table's columns to the rows whose `key` matches its `table_key`.

    Every row is kept. Rows with no match, on either side, are reported.
    """
    path, settings = Path(file), validated(Join, options | {"file": str(file)})
    own, wanted = key_columns(frame, settings.key), as_list(settings.table_key or settings.key)
    with naming(path):
        check_size(path)
        table = read_table(path, settings, wanted, as_text=wanted[0])[0]
        other = key_columns(table, wanted)
        ours, theirs = comparable_keys(own, other)
        _check_keys(ours, theirs, " and ".join(wanted))
    table = table.drop(columns=other.columns)
    unmatched, unused = ~ours.isin(theirs.dropna()), ~theirs.isin(ours.dropna())
    if unmatched.any():
        rows = naming_rows(frame.index[unmatched])
        warn(f"{unmatched.sum():,} rows have no match in {path.name} ({rows}).")
    if unused.any():
        rows = naming_rows(table.index[unused])
        warn(f"{unused.sum():,} rows of {path.name} match nothing ({rows}).")
    added = table[~unused].set_axis(theirs[~unused]).reindex(ours)
    old, frame = frame, frame.copy()
    for name, values in added.items():
        column = free_name(name, frame.columns)
        if column != name:
            warn(f"Column '{name}' of {path.name} is called '{column}', as the name was taken.")
        frame[column] = values.array
    return before_cuts(frame, old)


def key_columns(frame: pd.DataFrame, names: str | list[str]) -> pd.DataFrame:
    """The columns that together identify a row."""
    return pd.DataFrame(frame[[find_column(frame, name) for name in as_list(names)]])


def comparable_keys(own: pd.DataFrame, other: pd.DataFrame) -> tuple[pd.Series, pd.Series]:
    """Keys ignore case and spaces. Against a column of numbers, 007 is 7."""
    if own.shape[1] != other.shape[1]:
        raise FindspotError("`key` and `table_key` must list the same number of columns.")
    numeric = [pd.api.types.is_numeric_dtype(kind) for kind in own.dtypes]

    def combined(table: pd.DataFrame) -> pd.Series:
        parts = [_keys(table.iloc[:, place], one) for place, one in enumerate(numeric)]
        # Folded text has no double space, so two different keys cannot join to the same one.
        return reduce(lambda left, right: left + "  " + right, parts)

    return combined(own), combined(other)


def _keys(column: pd.Series, numeric: bool) -> pd.Series:
    codes, values = pd.factorize(column)
    keys = pd.Series([fold(label_of(value)) for value in values.tolist()], dtype="str")
    if numeric:
        # Whole numbers stay as text, since a float would round a long one.
        whole = keys.str.fullmatch(r"\d+")
        figures = pd.to_numeric(keys.mask(whole), errors="coerce").map(label_of, na_action="ignore")
        keys = figures.astype("str").fillna(
            keys.mask(whole, keys.str.replace(r"^0+\B", "", regex=True))
        )
    return keys.mask(keys == "").reindex(codes).set_axis(column.index)


def _check_keys(ours: pd.Series, theirs: pd.Series, name: str) -> None:
    repeated = theirs.duplicated(keep=False) & theirs.isin(ours.dropna())
    if repeated.any():
        rows = naming_rows(theirs.index[repeated])
        raise FindspotError(
            f"{name} '{theirs[repeated].iloc[0]}' is repeated ({rows}). Keep one row for each key."
        )
    check_some_match(ours, theirs, name)


def check_some_match(ours: pd.Series, theirs: pd.Series, name: str) -> None:
    """Refuse two columns with no key in common."""
    if not ours.isin(theirs.dropna()).any():
        raise FindspotError(
            f"No {name} matches the data's keys: it has {listing(theirs.dropna()[:3])}, and they "
            f"have {listing(ours.dropna()[:3])}. Check `key` and `table_key`."
        )
