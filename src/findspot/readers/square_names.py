"""Positions from the names of grid squares, such as B12, and offsets within them."""

import re
from string import ascii_uppercase

import numpy as np
import pandas as pd

from findspot.core.columns import find_column, numbers
from findspot.core.errors import FindspotError, listing, naming_rows
from findspot.core.notes import inform, warn
from findspot.core.numbers import is_missing
from findspot.core.ranges import letters_to_number
from findspot.study.tables import Squares

_LETTERS, _GAP, _NUMBER = r"(?P<letters>[^\W\d_]{1,6}'*)", r"[-_/ .:]*", r"(?P<number>\d{1,9})"
_NAMES = re.compile(_LETTERS + _GAP + _NUMBER), re.compile(_NUMBER + _GAP + _LETTERS)
_STEPS = {"east": (1, 0), "west": (-1, 0), "north": (0, 1), "south": (0, -1)}
_CORNERS = {"sw": (-1, -1), "se": (1, -1), "nw": (-1, 1), "ne": (1, 1), "centre": (0, 0)}


def place_in_squares(
    table: pd.DataFrame, squares: Squares, decimal: str | None, anchor: str | None
) -> tuple[np.ndarray, np.ndarray]:
    """Each row's position: by its offsets, or else its square's centre, or `anchor` for a cell."""
    steps = np.array([_STEPS[squares.letters], _STEPS[squares.numbers]])
    first = (0, 1) if squares.first is None else _counted(squares.first, squares, "`first`")
    counts = _counts(table[find_column(table, squares.column)], squares) - first
    centres = squares.origin + (counts + 0.5) @ steps * squares.size
    if squares.offsets:
        corner = np.array(_CORNERS[squares.offsets_from or "sw"])
        positions = centres + corner * (squares.size / 2 - _offsets(table, squares, decimal))
    else:
        positions = centres + np.array(_CORNERS[anchor or "centre"]) * squares.size / 2
    if not squares.offsets and anchor is None:
        warn(
            "Each row stands at the centre of its square, so distances are no finer than "
            f"{squares.size:g}. Give `offsets` under `squares` if they were recorded."
        )
    inform(
        f"Positions are from {squares.column}, in squares of {squares.size:g}, with letters "
        f"running {squares.letters} and numbers {squares.numbers}."
    )
    x, y = np.round(positions, 9).T
    return x, y


def _counts(column: pd.Series, squares: Squares) -> np.ndarray:
    """The place of each row's letters in the alphabet, from 0, and its number."""
    codes, names = pd.factorize(column.astype("str").fillna("").str.strip())
    counts = np.full((len(names), 2), np.nan)
    for code, name in enumerate(names):
        if not is_missing(name):
            try:
                counts[code] = _counted(name, squares, str(column.name))
            except FindspotError as error:
                fault, remedy = str(error).rsplit(". ", 1)
                rows = naming_rows(column.index[codes == code])
                raise FindspotError(f"{fault} ({rows}). {remedy}") from None
    known = np.isfinite(counts[:, 0])
    if squares.alphabet is None:
        _check_alphabet(set(counts[known, 0].astype(int).tolist()))
    dashed = [name for name in names[known] if "-" in name]
    if 0 < len(dashed) < known.sum():
        warn(f"The dash in '{dashed[0]}' is not read as a minus, though only some names have one.")
    return counts[codes]


def _counted(name: str, squares: Squares, source: str) -> tuple[int, int]:
    match = next(filter(None, (pattern.fullmatch(name.upper()) for pattern in _NAMES)), None)
    if match is None:
        raise FindspotError(
            f"'{name}' in {source} is not a square's name. Write letters and a number, as in B12."
        )
    letters, alphabet = match["letters"], [one.upper() for one in squares.alphabet or []]
    if letters in alphabet:
        return alphabet.index(letters), int(match["number"])
    if alphabet or len(letters) > 2 or not set(letters) <= set(ascii_uppercase):
        raise FindspotError(
            f"'{name}' in {source} has letters that are not in the grid's alphabet. "
            "Correct it, or list the letters in order with `alphabet:`."
        )
    return letters_to_number(letters) - 1, int(match["number"])


def _check_alphabet(used: set[int]) -> None:
    """Many grids leave out I and O, and each goes past Z in its own way."""
    skipped = [
        letter
        for place, letter in enumerate(ascii_uppercase)
        if letter in "IJOQW" and place not in used and {place - 1, place + 1} <= used
    ]
    if skipped:
        warn(
            f"No square has the letter {listing(skipped)}, and a gap is left for it. If the grid "
            "skips it, list the letters with `alphabet:`."
        )
    if max(used, default=0) >= len(ascii_uppercase):
        warn("Z is taken to be followed by AA, AB and so on. If not, list them with `alphabet:`.")


def _offsets(table: pd.DataFrame, squares: Squares, decimal: str | None) -> np.ndarray:
    names = squares.offsets or []
    offsets = np.column_stack([numbers(table, name, decimal) for name in names])
    offsets = offsets * squares.offset_scale
    outside = (np.abs(offsets - squares.size / 2) > squares.size * (0.5 + 1e-9)).any(axis=1)
    if outside.sum() * 2 > np.isfinite(offsets).all(axis=1).sum():
        raise FindspotError(
            f"Most of {' and '.join(names)} lie outside a square of {squares.size:g}. Check "
            "`size`; for centimetres in a grid of metres, set `offset_scale: 0.01`."
        )
    if outside.any():
        warn(f"Some offsets lie outside their square ({naming_rows(table.index[outside])}).")
    return offsets
