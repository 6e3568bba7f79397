"""Merged cells, whose value a workbook keeps in the top left cell alone."""

import zipfile
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from findspot.core.errors import FindspotError
from findspot.core.text import fold, label_of

# The row and column, from 0, of the first cell and of the last.
Merge = tuple[tuple[int, int], tuple[int, int]]
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"


def fill_down(rows: list[list[Any]], merges: Sequence[Merge]) -> list[tuple[int, int]]:
    """Give each row of a merged range its value, and return the cells that were filled.

    A row with nothing of its own stays empty: it is the lower half of a record, not another.
    """
    used = [any(cell != "" for cell in cells) for cells in rows] if merges else []
    filled = []
    for (top, left), (bottom, _) in merges:
        for row in range(top + 1, min(bottom + 1, len(rows))):
            if used[row] and left < len(rows[row]) and rows[top][left] != "":
                rows[row][left] = rows[top][left]
                filled.append((row, left))
    return filled


def foot_of_heading(filled: Sequence[tuple[int, int]], row: int) -> int:
    """The last row of a heading that starts in `row`, counting from 0."""
    continued = {one for one, _ in filled}
    while row + 1 in continued:
        row += 1
    return row


def name_by_group(
    rows: list[list[Any]], merges: Sequence[Merge], row: int, wanted: Sequence[str]
) -> None:
    """Tell repeated names apart by the heading over each: 'Start x' and 'End x'."""
    header, sought = rows[row], set(map(fold, wanted))
    counts = Counter(map(fold, header))
    longer = {
        place: f"{label_of(rows[top][left])} {label_of(header[place])}"
        for (top, left), (bottom, right) in merges
        if bottom == row - 1
        for place in range(left, min(right + 1, len(header)))
        if header[place] != "" and counts[fold(header[place])] > 1
    }
    # Otherwise they stay 'Length' and 'Length_2', as studies already call them.
    if not sought or any({fold(name), fold(header[at])} & sought for at, name in longer.items()):
        for place, name in longer.items():
            header[place] = name


def opendocument_merges(path: Path) -> dict[str, list[Merge]]:
    """The merged ranges of each sheet, which calamine gives for Excel's formats only."""
    merges: dict[str, list[Merge]] = {}
    if not zipfile.is_zipfile(path):
        return merges
    with zipfile.ZipFile(path) as archive:
        if "content.xml" not in archive.namelist():
            return merges
        content = archive.read("content.xml")
    if b"-spanned" not in content:
        return merges
    try:
        root = ElementTree.fromstring(content)
        for sheet in root.iter(f"{_TABLE}table"):
            merges[sheet.get(f"{_TABLE}name", "")] = _merges_of(sheet)
    except (ElementTree.ParseError, ValueError) as error:
        raise FindspotError(f"The workbook cannot be read ({error}). Save it again.") from None
    return merges


def _merges_of(sheet: ElementTree.Element) -> list[Merge]:
    def count(element: ElementTree.Element, what: str) -> int:
        return int(element.get(f"{_TABLE}number-{what}", 1))

    merges, top = [], 0
    for row in sheet.iter(f"{_TABLE}table-row"):
        left = 0
        for cell in row:
            height, width = count(cell, "rows-spanned"), count(cell, "columns-spanned")
            if height * width > 1:
                merges.append(((top, left), (top + height - 1, left + width - 1)))
            left += count(cell, "columns-repeated")
        top += count(row, "rows-repeated")
    return merges
