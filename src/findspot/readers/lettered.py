"""Point lists with a letter before each coordinate, as ArchaeoCAD and survey2gis users keep."""

import re
from itertools import islice

import pandas as pd

from findspot.core.notes import inform

_LINES_SEARCHED = 200
_CHARACTERS_SEARCHED = 40_000
_NUMBER = r"[ \t]+[-+]?\d+[.,]\d+"
_LETTERED = re.compile(rf"(?<!\S)([XYEN]){_NUMBER}[ \t]+(?!\1)([XYEN]){_NUMBER}(?!\S)")


def parse_lettered(text: str) -> pd.DataFrame | None:
    """The cells by line number, or None unless most lines are like `7 POT X 1.5 Y 2.5 Z 9.1`."""
    start = (line for line in text[:_CHARACTERS_SEARCHED].splitlines() if _is_record(line))
    matches = [_LETTERED.search(line) for line in islice(start, _LINES_SEARCHED)]
    found = [match for match in matches if match]
    # Beside delimiters, such words are only a remark in one cell of an ordinary table.
    found = [one for one in found if not re.search(r'[,;|"]', one.string[: one.start()])]
    if 2 * len(found) <= len(matches) or _has_header(text, found[0]):
        return None
    first, second = found[0].groups()
    # Any word is taken for a coordinate, so that a damaged one stops the run.
    position = re.compile(rf"(?<!\S){first}\s+(\S+)\s+{second}\s+(\S+)(?:\s+[ZH]\s+(\S+))?")
    rows = {
        number: _cells(line, position.search(line))
        for number, line in enumerate(re.split(r"\r\n|\r|\n", text), start=1)
        if _is_record(line)
    }
    columns = ["point", "code", first, second, "Z", "remark"]
    table = pd.DataFrame(list(rows.values()), list(rows), columns, dtype="str")
    table = table.loc[:, table.ne("").any()]
    table.attrs["delimiter"] = " "
    inform(f"Each coordinate follows its letter. The columns are {', '.join(table)}.")
    return table


def _is_record(line: str) -> bool:
    return bool(line.strip()) and not line.lstrip().startswith("#")


def _has_header(text: str, record: re.Match[str]) -> bool:
    """A table with tabs may name its columns, and then it is read by those names."""
    first = text[:_CHARACTERS_SEARCHED].splitlines()[0]
    return not _LETTERED.search(first) and 0 < first.count("\t") == record.string.count("\t")


def _cells(line: str, match: re.Match[str] | None) -> list[str]:
    before, after = (line[: match.start()], line[match.end() :]) if match else (line, "")
    point, *code = before.split() or [""]
    return [point, " ".join(code), *(match.groups("") if match else [""] * 3), after.strip()]
