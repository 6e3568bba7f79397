"""Finding the header among rows of cells, and making a table of what lies below it."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import zip_longest
from typing import Any

import pandas as pd

from findspot.core.errors import FindspotError, naming_rows
from findspot.core.notes import inform, warn
from findspot.core.numbers import decimal_marks, is_missing, is_number
from findspot.core.ranges import CellRange, parse_range
from findspot.core.text import fold, free_name, label_of
from findspot.readers.columns import QUOTED_NA
from findspot.readers.neighbours import check_one_table
from findspot.study.tables import TableOptions

ROWS_SEARCHED = 100
NO_TABLE = "There is no table here. It needs a header row and two columns."
Rows = Sequence[Sequence[Any]]


@dataclass(frozen=True)
class Search:
    """What is known of the table that is sought. Rows count from 1, within its range."""

    wanted: Sequence[str] = ()
    options: TableOptions = field(default_factory=TableOptions)

    @property
    def cells(self) -> CellRange:
        """The part of the file to look in."""
        return parse_range(self.options.range)

    @property
    def headless(self) -> bool:
        """Whether the table is stated to have no header."""
        return self.options.header not in (None, True)

    def crop(self, rows: list[list[Any]]) -> list[list[Any]]:
        """The cells in the range."""
        if self.options.range is None:
            return rows
        within = self.cells
        return [cells[within.columns] for cells in rows[within.rows]]

    def nothing_found(self) -> FindspotError:
        """The error for rows that hold no table."""
        where = self.options.range
        return FindspotError(f"There is no table in {where}. Check `range`." if where else NO_TABLE)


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
            # A record that happens to hold 2 and 3 is not the header for `x: 2, y: 3`.
            found = names.intersection(map(fold, texts))
            named = sum(worded or len(scores) == 0 or not is_number(name) for name in found)
            scores[number] = (named, fits, worded, full, -number)
    return scores


def lacks_header(rows: Rows, search: Search) -> bool:
    """Whether the records start at once: no word stands above any column of numbers."""
    if search.options.header is not None:
        return search.headless
    texts = [[label_of(cell) for cell in cells] for cells in rows[:ROWS_SEARCHED]]
    names = {fold(name) for name in search.wanted}
    if any(fold(text) in names and not is_number(text) for cells in texts for text in cells):
        return False
    # A title of one cell is no header.
    texts = [cells for cells in texts if len(cells) - cells.count("") > 1]
    columns = list(zip_longest(*texts, fillvalue=""))
    numeric = [cells for cells in columns if _are_numbers(cells[1:])]
    tops = [cells[0] for cells in numeric if not is_missing(cells[0])]
    if len(tops) < 2 or not all(map(is_number, tops)):
        return False
    if any(not all(is_number(text) or is_missing(text) for text in cells[:5]) for cells in numeric):
        return False
    if tops in ([str(start + step) for step in range(len(tops))] for start in (0, 1)):
        return False
    recurs = any(cells[0] in cells[1:] for cells in columns if cells[0] and cells not in numeric)
    if recurs or not all(top.isdecimal() for top in tops):
        return True
    if names and all(name.removeprefix("column_").isdecimal() for name in names):
        raise FindspotError(
            "The first row could be a header or a record. Set `header: true` or `header: false`."
        )
    return False


def _are_numbers(texts: Sequence[str]) -> bool:
    filled = [text for text in texts if not is_missing(text)]
    return sum(map(is_number, filled)) > 0.8 * len(filled)


def lower_heading(rows: Rows, header_row: int) -> int:
    """The row below, if it holds the second tier of a heading: x and y under Coordinates."""
    if len(rows) < header_row + 2:
        return header_row
    upper, lower, record = ([*map(label_of, cells)] for cells in rows[header_row - 1 :][:3])
    gaps = [(bool(one), bool(other)) for one, other in zip_longest(upper, lower, fillvalue="")]
    interlocks = (False, True) in gaps and (True, False) in gaps
    tiered = interlocks and not any(map(is_number, lower)) and sum(map(is_number, record)) > 1
    return header_row + tiered


def table_of(rows: Rows, header_row: int, search: Search) -> pd.DataFrame:
    """The rows below the header, by row number. Empty rows and empty unnamed columns are left.

    `header_row` is 0 where there is no header.
    """
    skipped = search.cells.rows.start
    header = rows[header_row - 1] if header_row else _given_header(rows, search)
    if header_row and any(cell != "" for cells in rows[: header_row - 1] for cell in cells):
        inform(
            f"The header is in row {header_row + skipped}; the rows above it were not read as data."
        )
    width, numbers, body, repeats = len(header), [], [], []
    for number, cells in enumerate(rows[header_row:], start=skipped + header_row + 1):
        if cells.count("") == len(cells):
            continue
        if cells == header:
            repeats.append(number)
        else:
            numbers.append(number)
            body.append(cells if len(cells) == width else [*cells, *[""] * width][:width])
    if repeats:
        warn(f"The header is repeated, and was not read as data ({naming_rows(repeats)}).")
    table = pd.DataFrame(body, index=numbers, columns=range(width), dtype=object)
    labels = [label_of(cell).replace(QUOTED_NA, "NA") for cell in header]
    idle = [place for place, label in enumerate(labels) if not label and table[place].eq("").all()]
    if header_row and search.options.range is None:
        check_one_table(table, labels, idle, header_row, search.wanted)
    if header_row > 1:
        labels = _with_upper_tier(labels, rows[header_row - 2], idle)
    table.columns = column_names(labels, search.wanted)
    return table.drop(columns=table.columns[idle])


def _given_header(rows: Rows, search: Search) -> list[str]:
    width = max(
        (place for cells in rows for place, cell in enumerate(cells, 1) if cell != ""), default=0
    )
    names = search.options.header
    if names is None:
        warn(
            "The first row holds numbers, so it is read as a record, and the columns are column_1, "
            "column_2 and so on. Set `header: false` if so, or `header: true` if not."
        )
    if not isinstance(names, list):
        return [""] * width
    if len(names) < width:
        warn(f"`header` names {len(names)} of the {width} columns. The rest go by position.")
    return [*names, *[""] * (width - len(names))]


def _with_upper_tier(labels: list[str], above: Sequence[Any], idle: list[int]) -> list[str]:
    """A heading of two rows leaves gaps in the lower, each with its name just above it."""
    upper = [*map(label_of, above), *[""] * len(labels)]
    gaps = [place for place, label in enumerate(labels) if not label and place not in idle]
    if sum(map(bool, upper)) < 2 or not all(upper[place] for place in gaps):
        return labels
    return [upper[place] if place in gaps else label for place, label in enumerate(labels)]


def column_names(header: list[str], wanted: Sequence[str]) -> list[str]:
    """A distinct name for each column."""
    names: list[str] = []
    for position, cell in enumerate(header, start=1):
        name = " ".join(cell.split()) or f"column_{position}"
        if name in names or name == "geometry":
            if name in names and fold(name) in map(fold, wanted):
                raise FindspotError(
                    f"Two columns are called '{name}'. Rename one, or leave it out with `range:`."
                )
            renamed = free_name(name, [*names, *header])
            warn(f"Column {position}, '{name}', repeats a name and is now '{renamed}'.")
            name = renamed
        names.append(name)
    return names
