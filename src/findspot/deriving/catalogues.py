"""Counting a catalogue's rows into the squares that they name."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from findspot.core.columns import attributes, before_cuts
from findspot.core.errors import FindspotError, counted, listing, naming_rows
from findspot.core.notes import Note, collecting, inform, report, set_aside, warn
from findspot.core.selection import select
from findspot.deriving.counting import tallies, with_new_columns
from findspot.readers.joining import check_some_match, comparable_keys, key_columns
from findspot.readers.limits import check_size, naming
from findspot.readers.tables import read_table
from findspot.study.base import as_list
from findspot.study.derived import Tally
from findspot.study.messages import validated


def count_rows(
    squares: gpd.GeoDataFrame,
    catalogue: str | Path | pd.DataFrame,
    name: str = "count",
    **options: Any,
) -> gpd.GeoDataFrame:
    """Add a column `name` with the number of a catalogue's rows that name each square.

    `key` is the squares' column of names, and `table_key` the catalogue's, if that differs.
    With `by`, add a column `name_<value>` for each value of that column too. `where` chooses
    among the rows. Rows that name no square are reported.
    """
    path = Path("The catalogue" if isinstance(catalogue, pd.DataFrame) else catalogue)
    settings = validated(Tally, options | {"file": str(path)})
    own, names = (
        key_columns(squares, settings.key or []),
        as_list(settings.table_key or settings.key),
    )
    wanted = " and ".join(names)
    with naming(path):
        table = _rows(catalogue, settings, names)
        other = key_columns(table, names)
        ours, theirs = comparable_keys(own, other)
        check_some_match(ours, theirs, wanted)
    _check_names(own, ours, name)
    places = pd.Series(range(len(ours)), index=ours)[ours.notna().to_numpy()]
    unit = places.reindex(theirs).fillna(-1).to_numpy(int)
    unknown = _written(other[unit < 0].drop_duplicates())
    reason = f"in no polygon by {wanted} in {path.name} ({listing(unknown)}), so not in '{name}'"
    table = set_aside(table, unit < 0, reason)
    inform(f"Counted {counted(len(table), 'row')} of {path.name} in '{name}'.")
    with naming(path):
        columns = tallies(squares, table, unit[unit >= 0], name, settings.by)
    if ours.isna().any():
        blank = ours.isna().to_numpy()
        columns = {label: pd.Series(one).mask(blank).to_numpy() for label, one in columns.items()}
    return before_cuts(with_new_columns(squares, columns), squares)


def _rows(catalogue: str | Path | pd.DataFrame, settings: Tally, keys: list[str]) -> pd.DataFrame:
    """The notes lose their rows and counts, which would be booked to the squares."""
    with collecting() as notes:
        if isinstance(catalogue, pd.DataFrame):
            table = attributes(catalogue)
        else:
            check_size(Path(catalogue))
            table = read_table(Path(catalogue), settings, keys, as_text=keys[0])[0]
        table = select(table, settings.where)
    for note in notes:
        report(Note(note.level, f"{Path(settings.file or '').name}: {note.message}"))
    return table


def _written(keys: pd.DataFrame) -> list[str]:
    return [" ".join(row) for row in keys.astype("str").fillna("(empty)").to_numpy()]


def _check_names(own: pd.DataFrame, keys: pd.Series, name: str) -> None:
    key = " and ".join(own)
    repeated = (keys.duplicated(keep=False) & keys.notna()).to_numpy()
    if repeated.any():
        raise FindspotError(
            f"Several squares have {key} '{_written(own[repeated])[0]}' "
            f"({naming_rows(own.index[repeated])}). Give each a name of its own."
        )
    if keys.isna().any():
        rows = naming_rows(own.index[keys.isna().to_numpy()])
        warn(f"Squares with no {key} have no value for '{name}' ({rows}).")
