"""Attaching a table that has no positions to the rows that have."""

from collections.abc import Iterator
from typing import Any

import pandas as pd

from findspot.core.columns import attributes
from findspot.core.errors import FindspotError, listing
from findspot.core.text import fold, free_name
from findspot.deriving.catalogues import count_rows
from findspot.drafting.columns import Columns
from findspot.drafting.hints import Hints, spelt
from findspot.drafting.inputs import Input
from findspot.drafting.vocabulary import PLACES, says
from findspot.readers.joining import comparable_keys
from findspot.study.base import as_list
from findspot.study.shaping import Key

_LEAST_SHARE = 0.8


def link(table: Input, data: list[Input], hints: Hints) -> None:
    """Join a table by a key that it shares, or count its rows in the squares that they name."""
    for one in data:
        own = one.options.get("objects", [])
        if own and len(keys := spelt(table.frame, *own)) == len(own) and "join" not in one.options:
            _join(table, one, own, keys)
            return
    best = max(_matches(table, data), key=lambda match: match[0], default=None)
    if best is None:
        table.give_up(
            "no columns look like coordinates, and none is a key that other rows share. Name them "
            f"with --x and --y. There are: {listing(table.frame.columns, 20)}."
        )
        return
    _, one, own, key = best
    if table.frame[key].dropna().is_unique:
        _join(table, one, own, key)
    else:
        _count(table, one, _settings(table, own, key), hints)


def _settings(table: Input, own: Key, key: Key) -> dict[str, Any]:
    return {"file": str(table.path), **table.options, "key": own, "table_key": key}


def _join(table: Input, one: Input, own: Key, key: Key) -> None:
    if one.attempt(join=_settings(table, own, key)):
        ours, theirs = (" and ".join(as_list(names)) for names in (own, key))
        table.remarks.append(f"Joined to {one.path.name}, where {theirs} is {ours}.")
    else:
        table.give_up(one.remarks.pop())


def _matches(table: Input, data: list[Input]) -> Iterator[tuple[float, Input, str, str]]:
    keys = [
        name
        for name, values in table.frame.items()
        if _could_be_key(values) and not name.startswith("column_")
    ]
    for one in data:
        for own, values in attributes(one.frame).items():
            if not _could_be_key(values) or values.nunique() <= 0.9 * len(values):
                continue
            for key in keys:
                theirs = table.frame[key].dropna()
                is_join, is_alike = theirs.is_unique, fold(own) == fold(key)
                if "join" in one.options if is_join else one.kind not in ("cells", "polygons"):
                    continue
                # Any two columns of small numbers overlap, so their names must agree too.
                is_small = theirs.dtype.kind in "iuf" and theirs.max() <= 2 * len(values)
                if is_small and not (is_alike or (not is_join and says(key, PLACES))):
                    continue
                ours, theirs = comparable_keys(values.to_frame(), theirs.to_frame())
                share = theirs.isin(ours).mean()
                if is_join:
                    share = max(share, ours.isin(theirs).mean())
                if share >= _LEAST_SHARE:
                    yield share + 0.1 * is_alike, one, own, key


def _could_be_key(values: pd.Series) -> bool:
    return values.nunique() > 1 and (values.dtype.kind != "f" or not (values.dropna() % 1).any())


def _count(table: Input, one: Input, settings: dict[str, Any], hints: Hints) -> None:
    columns = Columns(table.frame, {settings["table_key"]})
    if by := next(iter(spelt(table.frame, hints.type)), None) or columns.type:
        settings["by"] = by
    name = free_name("finds", one.frame)
    options = {key: value for key, value in settings.items() if key != "file"}
    try:
        one.frame = count_rows(one.frame, table.path, name, **options)
    except FindspotError as error:
        table.give_up(error)
        return
    one.tallies[name] = settings
    table.remarks.append(f"Counted in {one.path.name}, by {settings['table_key']}, as '{name}'.")
