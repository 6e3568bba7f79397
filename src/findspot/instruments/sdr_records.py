"""The columns of Sokkia's SDR records, as in its manual, Interfacing with the SDR."""

import re
from dataclasses import dataclass

from findspot.instruments.records import RecordError

# The numbers of names and of measurements that each kind begins with, and how many of those
# measurements must be there even when trailing blanks are left off.
_COLUMNS = {
    "02": (1, 4, 0),
    "03": (0, 1, 0),
    "04": (0, 2, 0),
    "06": (0, 1, 0),
    "07": (2, 2, 1),
    "08": (1, 3, 2),
    "09": (2, 3, 2),
    "11": (2, 3, 1),
    "25": (1, 4, 2),
    "26": (1, 3, 2),
}
_ROADS = ("25", "26")
_KINDS = {*range(20), 21, *range(24, 51), 57, *range(60, 67), *range(96, 100)}
_CODE_WIDTH = 16
# Sokkia's mil is 3, and Nikon's 4.
_CIRCLES = {"1": 360, "2": 400, "3": 6400, "4": 6400}


@dataclass(frozen=True)
class Header:
    """How the records that follow are written. A stream with no header states no unit."""

    name_width: int = 16
    number_width: int = 16
    circle: float = 360
    unit: str | None = None
    north_first: bool = True


@dataclass(frozen=True)
class Record:
    """One record. A measurement of None was not taken."""

    text: str
    names: tuple[str, ...] = ()
    numbers: tuple[float | None, ...] = ()
    code: str = ""

    @property
    def kind(self) -> str:
        """The two digits of its type."""
        return self.text[:2]

    @property
    def derivation(self) -> str:
        """The two letters that say where it came from, such as KI for the keyboard."""
        return self.text[2:4]


def header_of(text: str) -> Header:
    """Read a header. Its options come last, since dates vary in length."""
    options = re.search(r"(?:^.{40}|\D|:\d\d)([1-4])([12])\d\d([12])\d\s*$", text)
    options = options or re.match(r".{39}\D([1-4])([12])..([12])", text)
    if options is None or not re.match(r"SDR ?[23]", text[4:]):
        raise RecordError("the header's units are not known")
    angles, distances, order = options.groups()
    widths = (4, 10) if re.match(r"SDR ?2", text[4:]) else (16, 16)
    return Header(*widths, _CIRCLES[angles], "m" if distances == "1" else "feet", order == "1")


def instrument_of(text: str) -> tuple[bool, bool]:
    """Whether vertical angles run from the horizon, and whether any offset is left to apply."""
    # Nikon lets a long name push the options to the right.
    pushed = re.match(r".{44,49}?\d{6}[1-3]([12]) ", text)
    at = pushed.start(1) if pushed else 50
    if text[at : at + 1].strip() not in ("", "1", "2"):
        raise RecordError("it does not say where vertical angles start")
    return text[at : at + 1] == "2", bool(re.search("[1-9]", text[at + 1 :]))


def record_of(text: str, header: Header) -> Record:
    """Cut a record into its fields."""
    if not re.fullmatch(r"[0-9]{2}[A-Z0-9 #]{2}[^\0-\x1f]*", text) or int(text[:2]) not in _KINDS:
        raise RecordError("it is not an SDR record")
    if text[:2] not in _COLUMNS:
        return Record(text)
    names, numbers, needed = _COLUMNS[text[:2]]
    widths = [header.name_width] * names + [header.number_width] * numbers
    end = 4 + sum(widths)
    is_short = needed and len(text) <= 4 + sum(widths[: names + needed - 1])
    if is_short or (len(text.rstrip()) > end + _CODE_WIDTH and text[:2] not in _ROADS):
        raise RecordError("it is not the length of its kind of record")
    cells = [text[4 + sum(widths[:at]) :][:width].strip() for at, width in enumerate(widths)]
    if not all(re.fullmatch(r"([-+]?(\d+\.?\d*|\.\d+))?", cell) for cell in cells[names:]):
        raise RecordError("a measurement is not a number")
    return Record(
        text,
        tuple(cell.lstrip("0") or cell[-1:] for cell in cells[:names]),
        tuple(float(cell) if cell else None for cell in cells[names:]),
        text[end : end + _CODE_WIDTH].strip(),
    )
