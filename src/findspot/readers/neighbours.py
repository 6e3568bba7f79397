"""Telling when a sheet holds tables side by side, whose rows have nothing to do with each other."""

from collections.abc import Sequence
from itertools import pairwise

import pandas as pd

from findspot.core.errors import FindspotError
from findspot.core.notes import warn
from findspot.core.ranges import number_to_letters
from findspot.core.text import fold


class SeveralTablesError(FindspotError):
    """Tables stand side by side. `ranges` holds the range of each."""

    ranges: Sequence[str] = ()


def check_one_table(
    body: pd.DataFrame, labels: list[str], empty: list[int], header_row: int, wanted: Sequence[str]
) -> None:
    """Stop where blocks of columns repeat their names, and warn where only their lengths differ."""
    names, sought = [fold(label) for label in labels], set(map(fold, wanted))
    blocks = _blocks(body, labels, empty)
    if len(blocks) < 2:
        return
    named = [{names[place] for place in block} - {""} for block in blocks]
    own = max(named, key=lambda block: len(block & sought))
    shared = [own & other for other in named if other is not own]
    ranges = [
        f"{number_to_letters(block[0] + 1)}{header_row}:{number_to_letters(block[-1] + 1)}"
        for block in blocks
    ]
    choices = " or ".join(f"`range: {one}`" for one in ranges)
    if any(len(both) > 1 or both & sought for both in shared):
        count = "two" if len(blocks) == 2 else len(blocks)
        whole = f"{ranges[0].split(':')[0]}:{ranges[-1].split(':')[1]}"
        error = SeveralTablesError(
            f"There are {count} tables side by side. Choose one with {choices}. "
            f"If they are one table, `range: {whole}` reads it."
        )
        error.ranges = ranges
        raise error
    filled = [body[block].ne("").any(axis=1) for block in blocks]
    # A table has no gaps above its last row, as a few columns of occasional notes have.
    unbroken = [rows.any() and rows.is_monotonic_decreasing for rows in filled]
    if all(unbroken) and len({rows.sum() for rows in filled}) > 1:
        warn(
            "An empty column parts blocks of different lengths, which were read as one table. "
            f"If they are two tables, choose one with {choices}."
        )


def _blocks(body: pd.DataFrame, labels: list[str], empty: list[int]) -> list[list[int]]:
    """Runs of two or more columns, parted by an empty one or by the first two names recurring."""
    pairs = list(pairwise(map(fold, labels)))
    opening = next((pair for pair in pairs if all(pair) and pair[0] != pair[1]), None)
    repeats = [place for place, pair in enumerate(pairs) if pair == opening]
    starts = [place for place in repeats[1:] if not _is_copy(body, labels, repeats[0], place)]
    blocks: list[list[int]] = [[]]
    for place in range(len(labels)):
        if place in empty or place in starts:
            blocks.append([])
        if place not in empty:
            blocks[-1].append(place)
    return [block for block in blocks if len(block) > 1]


def _is_copy(body: pd.DataFrame, labels: list[str], first: int, second: int) -> bool:
    """Whether two pairs of columns give each record's position twice.

    A GIS puts X and Y before a layer's own columns, which may hold them again, or x and y.
    """
    one, other = (body[[place, place + 1]].to_numpy().ravel() for place in (first, second))
    if labels[first] != labels[second]:
        return bool(((one == "") == (other == "")).all())
    figures = pd.to_numeric(one, errors="coerce") == pd.to_numeric(other, errors="coerce")
    return bool((figures | (one == other)).all())
