"""Finding the header among rows of cells, and making a table of what lies below it."""

from collections.abc import Sequence
from typing import Any

import pandas as pd

from findspot.core.errors import FindspotError, naming_rows
from findspot.core.notes import inform, warn
from findspot.core.numbers import decimal_marks
from findspot.core.text import fold, free_name, label_of

ROWS_SEARCHED = 100
Rows = Sequence[Sequence[Any]]


def header_scores(rows: Rows, wanted: Sequence[str]) -> dict[int, tuple[int, ...]]:
    """How like a header each row is: the wanted names it has, its fit to the body, its place."""
    names, rows = {fold(name) for name in wanted}, rows[:ROWS_SEARCHED]
    filled = [[label_of(cell) for cell in cells if cell != ""] for cells in rows]
    used = sorted(len(cells) for cells in filled if cells)
    widths = [len(cells) for cells, texts in zip(rows, filled, strict=True) if texts]
    scores: dict[int, tuple[int, ...]] = {}
    for number, texts in enumerate(filled, start=1):
        if len(texts) > 1 or names.intersection(map(fold, texts)):
            fits = widths.count(len(rows[number - 1])) * 2 > len(widths)
            full = len(texts) >= used[len(used) // 2] - 1
            worded = sum(not decimal_marks([text]) for text in texts) > 1
            named = len(names.intersection(map(fold, texts)))
            scores[number] = (named, fits, worded, full, -number)
    return scores


def table_of(rows: Rows, header_row: int, wanted: Sequence[str]) -> pd.DataFrame:
    """The rows below the header, by row number. Empty rows and empty unnamed columns are left."""
    header = rows[header_row - 1]
    if any(cell != "" for cells in rows[: header_row - 1] for cell in cells):
        inform(f"The header is in row {header_row}; the rows above it were not read as data.")
    width, numbers, body, repeats = len(header), [], [], []
    for number, cells in enumerate(rows[header_row:], start=header_row + 1):
        if cells == header:
            repeats.append(number)
        elif cells.count("") < len(cells):
            numbers.append(number)
            body.append(cells if len(cells) == width else [*cells, *[""] * width][:width])
    if repeats:
        warn(f"The header is repeated, and was not read as data ({naming_rows(repeats)}).")
    names = column_names([label_of(cell) for cell in header], wanted)
    table = pd.DataFrame(body, index=numbers, columns=names, dtype=object)
    idle = [
        name
        for name, cell in zip(names, header, strict=True)
        if cell == "" and table[name].eq("").all()
    ]
    return table.drop(columns=idle)


def column_names(header: list[str], wanted: Sequence[str]) -> list[str]:
    """A distinct name for each column."""
    names: list[str] = []
    for position, cell in enumerate(header, start=1):
        name = " ".join(cell.split()) or f"column_{position}"
        if name in names or name == "geometry":
            if name in names and fold(name) in map(fold, wanted):
                raise FindspotError(f"Two columns are called '{name}'. Rename one.")
            renamed = free_name(name, [*names, *header])
            warn(f"Column {position}, '{name}', repeats a name and is now '{renamed}'.")
            name = renamed
        names.append(name)
    return names
