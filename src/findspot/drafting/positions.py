"""Guessing which columns of a table place its rows, and whether they are degrees."""

import re
from collections.abc import Iterator
from itertools import pairwise
from typing import Any

import numpy as np
import pandas as pd

from findspot.core.plausibility import EASTING, LATITUDE, LONGITUDE, NORTHING
from findspot.core.text import fold
from findspot.drafting.hints import Hints, spelt
from findspot.drafting.vocabulary import says, words
from findspot.readers.national_grid import REFERENCE

HEIGHTS = {"z", "zcoord", "elevation", "elev", "altitude", "hohe", "od"}
WESTING, SOUTHING = {"west", "westing"}, {"south", "southing"}
_AXES = (
    (LONGITUDE, LATITUDE),
    (
        EASTING - {"e"} | {"rechtswert", "este", "est"},
        NORTHING - {"n"} | {"hochwert", "norte", "nord"},
    ),
    ({"x", "xcoord", "coordx"}, {"y", "ycoord", "coordy"}),
    ({"e"}, {"n"}),
    (EASTING - {"e"} | WESTING, NORTHING - {"n"} | SOUTHING),
)
COORDINATES = (
    {word for pair in _AXES for one in pair for word in one} | HEIGHTS | {"coord", "depth"}
)
_ROWS_SEEN = 2000


def guess_positions(table: pd.DataFrame, hints: Hints) -> list[dict[str, Any]]:
    """Each set of settings that might place a table's rows, the likeliest first."""
    table = table.iloc[:: 1 + len(table) // _ROWS_SEEN]
    numeric = [
        name
        for name in table
        if _share(table[name], r"([-+\N{MINUS SIGN}]|[NSEW] ?(?=\d+[ °d]))?[\d.,]") > 0.5
    ]
    given = spelt(table, hints.x, hints.y)
    pairs = [(given[0], given[1])] if len(given) == 2 else list(dict.fromkeys(_pairs(numeric)))
    if not pairs and is_headless(table):
        pairs = _adjacent(table)
    # Columns that hold words are tried last, so that the reader says which cell is wrong.
    if not pairs and len(table):
        plain = [name for name in table if words(name) <= COORDINATES]
        pairs = list(_pairs(plain))[:1]
    if hints.crs and hints.crs.upper() not in ("4326", "EPSG:4326"):
        pairs.sort(key=lambda pair: says(pair[0], LONGITUDE))
    found: list[dict[str, Any]] = [{"x": x, "y": y} for x, y in pairs]
    found += [{"grid_reference": name} for name in table if _are_references(table[name])]
    return [one | _heights(table, numeric, one.get("x", ""), hints) for one in found]


def is_headless(table: pd.DataFrame) -> bool:
    """Whether the reader found no header, and named the columns by position."""
    return all(re.fullmatch(r"column_\d+", name) for name in table)


def _adjacent(table: pd.DataFrame) -> list[tuple[str, str]]:
    """The first two columns of decimals that stand side by side, as in an instrument's list."""
    decimals = table.select_dtypes("float")
    return [pair for pair in pairwise(table) if all(name in decimals for name in pair)][:1]


def _share(column: pd.Series, pattern: str) -> float:
    texts = column.dropna().astype("str").str.strip()
    matcher = re.compile(pattern)
    return float(np.mean([bool(matcher.match(text)) for text in texts])) if len(texts) else 0.0


def _are_references(column: pd.Series) -> bool:
    texts = [str(text).strip() for text in column.dropna()]
    return 2 * sum(len(text) > 5 and bool(REFERENCE.fullmatch(text)) for text in texts) > len(texts)


def _pairs(names: list[str]) -> Iterator[tuple[str, str]]:
    """By their words, the plainest names first; then any that differ as Xsugg and Ysugg do."""
    plainest = sorted(names, key=lambda name: len(words(name)))
    twins = [(x, y) for x in names for y in _twins(x, names, "y", "2")]
    for first, second in _AXES:
        xs, ys = ([name for name in plainest if says(name, one)] for one in (first, second))
        if xs and ys and xs[0] != ys[0]:
            yield next(((x, y) for x, y in twins if x == xs[0]), (xs[0], ys[0]))
    yield from twins


def _twins(x: str, names: list[str], letter: str, digit: str) -> list[str]:
    """The names made from that of an x column by changing its first or last letter."""
    changes = (("^x", letter), ("x$", letter), (r"(?<![a-z])x(?![a-z])", letter))
    wanted = {re.sub(old, new, fold(x)) for old, new in (*changes, (r"(?<=coords\.x)1$", digit))}
    return [name for name in names if fold(name) in wanted and name != x]


def _heights(table: pd.DataFrame, numeric: list[str], x: str, hints: Hints) -> dict[str, str]:
    named = [name for name in numeric if says(name, HEIGHTS)]
    if is_headless(table) and x and not hints.x:
        third = list(table)[list(table).index(x) + 2 :][:1]
        named = [name for name in third if table[name].dtype.kind == "f"]
    if found := [*spelt(table, hints.z), *_twins(x, numeric, "z", "3"), *named]:
        return {"z": found[0]}
    return next(({"depth": name} for name in numeric if says(name, {"depth"})), {})


def stated_units(position: dict[str, Any]) -> dict[str, str]:
    """The units in names such as `Easting (km)` and `depth_cm`, unless all are metres."""
    flat, height = (
        next((unit for unit in ("mm", "cm", "km", "ft", "m") if says(name, {unit})), None)
        for name in (position["x"], position.get("z") or position.get("depth") or "")
    )
    units = {"units": flat} if flat and flat != "m" else {}
    return units | ({"z_units": height} if height and height != (flat or "m") else {})


def are_degrees(points: np.ndarray) -> bool:
    """Whether coordinates are in range, far from the origin, and finer than millimetres.

    Finds with heights, in a block that is a few units each way, are an excavation's.
    """
    flat, heights = points[:, :2], points[:, 2][np.isfinite(points[:, 2])]
    span = np.ptp(flat, axis=0).max()
    if (np.abs(flat) > (180, 90)).any() or np.abs(flat).max() < 3 * span or span == 0:
        return False
    if len(heights) and span > 0.5 and 0 < np.ptp(heights) < 5:
        return False
    # Millimetres that passed through single precision gain digits that mean nothing.
    noise = np.maximum(np.spacing(np.abs(flat).astype(np.float32)), 1e-9)
    return bool(np.mean(np.abs(flat - flat.round(3)) > noise) > 0.5)
