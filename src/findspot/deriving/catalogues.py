"""Counting a catalogue's rows into the squares that they name."""

from pathlib import Path
from typing import Any

import geopandas as gpd
import pandas as pd

from findspot.core.columns import attributes, find_column
from findspot.core.errors import FindspotError, counted, listing, naming_rows
from findspot.core.notes import Note, collecting, inform, report, set_aside, warn
from findspot.core.selection import select
from findspot.deriving.counting import tallies, with_new_columns
from findspot.readers.joining import check_some_match, comparable_keys
from findspot.readers.limits import check_size, naming
from findspot.readers.tables import read_table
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
    key, wanted = settings.key or "", settings.table_key or settings.key or ""
    own = squares[find_column(squares, key)]
    with naming(path):
        table = _rows(catalogue, settings, wanted)
        ours, theirs = comparable_keys(own, table[find_column(table, wanted)])
        check_some_match(ours, theirs, wanted)
    _check_names(own, ours, name)
    places = pd.Series(range(len(ours)), index=ours)[ours.notna().to_numpy()]
    unit = places.reindex(theirs).fillna(-1).to_numpy(int)
    unknown = table[find_column(table, wanted)][unit < 0].astype("str").fillna("(empty)").unique()
    reason = f"in no polygon by {wanted} in {path.name} ({listing(unknown)}), so not in '{name}'"
    table = set_aside(table, unit < 0, reason)
    inform(f"Counted {counted(len(table), 'row')} of {path.name} in '{name}'.")
    with naming(path):
        columns = tallies(squares, table, unit[unit >= 0], name, settings.by)
    if ours.isna().any():
        blank = ours.isna().to_numpy()
        columns = {label: pd.Series(one).mask(blank).to_numpy() for label, one in columns.items()}
    return with_new_columns(squares, columns)


def _rows(catalogue: str | Path | pd.DataFrame, settings: Tally, key: str) -> pd.DataFrame:
    """The notes lose their rows and counts, which would be booked to the squares."""
    with collecting() as notes:
        if isinstance(catalogue, pd.DataFrame):
            table = attributes(catalogue)
        else:
            check_size(Path(catalogue))
            table = read_table(Path(catalogue), settings, [key], as_text=key)[0]
        table = select(table, settings.where)
    for note in notes:
        report(Note(note.level, f"{Path(settings.file or '').name}: {note.message}"))
    return table


def _check_names(own: pd.Series, keys: pd.Series, name: str) -> None:
    repeated = (keys.duplicated(keep=False) & keys.notna()).to_numpy()
    if repeated.any():
        raise FindspotError(
            f"Several squares have {own.name} '{own[repeated].iloc[0]}' "
            f"({naming_rows(own.index[repeated])}). Give each a name of its own."
        )
    if keys.isna().any():
        rows = naming_rows(own.index[keys.isna().to_numpy()])
        warn(f"Squares with no {own.name} have no value for '{name}' ({rows}).")
