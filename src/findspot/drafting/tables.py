"""Finding how a table can be read as points."""

from typing import Any

import numpy as np
import pandas as pd

from findspot.core.errors import FindspotError, listing
from findspot.core.numbers import BELOW_LIMIT, is_number
from findspot.core.plausibility import LONGITUDE, belongs
from findspot.core.projection import parse_crs
from findspot.drafting.hints import Hints
from findspot.drafting.inputs import DEGREES, Input
from findspot.drafting.layout import places_of
from findspot.drafting.positions import (
    SOUTHING,
    WESTING,
    are_degrees,
    guess_positions,
    is_headless,
    stated_units,
)
from findspot.drafting.vocabulary import says
from findspot.readers.angles import are_angles
from findspot.readers.tables import read_table
from findspot.study.messages import validated
from findspot.study.tables import TableOptions


def open_table(one: Input, hints: Hints) -> None:
    """Take the first pair of columns that can be read."""
    table = read_table(one.path, validated(TableOptions, one.options))[0]
    if is_headless(table):
        one.options["header"] = False
    one.headings, reading = list(table), one.options
    if table.empty:
        raise FindspotError("it has no rows.")
    positions = guess_positions(table, hints)
    errors: list[FindspotError] = []
    for position in positions:
        # A study of the few rows that have a second position would hide a fault in the first.
        if errors and 2 * _filled(table, position) < _filled(table, positions[0]):
            continue
        try:
            one.options = reading
            _place(one, table, position, hints)
        except FindspotError as error:
            errors.append(error)
        else:
            if errors:
                passed = listing(list(positions[0].values())[:2])
                one.remarks.append(f"{passed} could not place the rows. {one.cause(errors[0])}")
            if is_headless(table) and not hints.x and "x" in position:
                one.remarks.append(
                    f"A guess: it has no header, and {position['x']} is taken as east. Many "
                    "instruments put north first. Give the columns' numbers with --x and --y."
                )
            _apply_limits(one)
            return
    if errors:
        one.options = reading | positions[0]
        raise errors[0]
    one.kind, one.frame = "table", table


def _filled(table: pd.DataFrame, position: dict[str, Any]) -> int:
    return int(table[position.get("x") or position["grid_reference"]].count())


def _apply_limits(one: Input) -> None:
    """Without a rule, one value such as <0.5 makes a whole column of measurements text."""
    texts = one.frame.select_dtypes(["object", "string"])
    rules = {name: "half" for name in texts if _has_limits(texts[name])}
    if rules and "below_limit" not in one.options and one.attempt(below_limit=rules):
        one.remarks.append(
            f"A guess: in {listing(rules)}, a value below a detection limit is taken as half the "
            "limit. Choose another rule with --below-limit."
        )


def _has_limits(column: pd.Series) -> bool:
    spellings = [str(text) for text in column.dropna().unique()[:2000]]
    below = sum(bool(BELOW_LIMIT.fullmatch(text)) for text in spellings)
    figures = sum(map(is_number, spellings))
    return below > 0 and figures > 3 and below + figures > 0.9 * len(spellings)


def _place(one: Input, table: pd.DataFrame, position: dict[str, Any], hints: Hints) -> None:
    heights = {key: position[key] for key in ("z", "depth") if key in position}
    flat = {key: name for key, name in position.items() if key not in heights}
    stated = parse_crs(hints.crs)
    angular = "x" in flat and are_angles(table, list(flat.values()), in_degrees=False)
    if "x" not in flat:
        one.read(**flat)
    elif stated is not None and stated.is_geographic:
        one.read(**flat, crs=hints.crs)
    elif (angular or says(flat["x"], LONGITUDE)) and (stated or not hints.crs):
        one.read(**flat, **DEGREES)
    else:
        one.read(**flat, crs="local")
    if heights:
        one.attempt(**heights)
    senses = (("x", WESTING), ("y", SOUTHING))
    backward = [axis for axis, words in senses if says(flat.get(axis, ""), words)]
    if backward and one.attempt(reverse=backward):
        one.remarks.append(
            f"A guess: {listing(flat[axis] for axis in backward)} rises that way, so its sign is "
            "changed. If not, remove `reverse`."
        )
    if one.options.get("crs") == "local":
        _choose_system(one, hints)


def _choose_system(one: Input, hints: Hints) -> None:
    """For a table whose columns' names do not give it. The study's own system needs no key."""
    places, stated = places_of(one.frame), parse_crs(hints.crs)
    if hints.crs and (stated is None or belongs(stated, np.median(places[:, :2], axis=0))):
        one.read(crs=hints.crs)
    elif are_degrees(places) and not hints.units:
        one.read(**DEGREES)
        one.remarks.append(
            f"A guess: {one.options['x']} and {one.options['y']} look like longitude and latitude, "
            "and are read as WGS 84 degrees. If they are a site grid, give --crs local."
        )
    elif hints.crs:
        one.read(crs=hints.crs)
    else:
        del one.options["crs"]
        try:
            one.read(**({} if hints.units else stated_units(one.options)))
        except FindspotError:
            one.options["crs"] = "local"
