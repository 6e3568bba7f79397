"""What total stations' formats share: text records, and the set-up that places a shot."""

import math
from abc import ABC, abstractmethod
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import TypeVar

from findspot.core.notes import warn
from findspot.instruments.records import Reading, RecordError, UnsoundShotError, has_parity

Parsed = TypeVar("Parsed")
Place = tuple[float, float, float | None]
NO_DISTANCE = "the shot has angles but no distance"
UNREADABLE_STATION = "the shot's station could not be read"
_PARITY_ENDS = (b"\x8a", b"\x8d")


@dataclass
class Setup:
    """Where the instrument stands, in metres. A height of None is not known."""

    station: Place | None = None
    name: str = ""
    instrument_height: float | None = 0
    target_height: float | None = 0
    on_grid: bool = False
    # Why no shot can be placed until the next station.
    fault: str = ""
    number: int = 0
    shots: int = 0

    def stand(self, name: str, station: Place | None, fault: str = "") -> None:
        """Begin a new set-up."""
        self.name, self.station, self.fault = name, station, fault
        self.number, self.shots = self.number + 1, 0

    def origin(self) -> Place:
        """The station that the next shot is placed from."""
        if self.fault:
            raise UnsoundShotError(self.fault)
        if self.station is None and self.on_grid:
            raise RecordError("no station places the shot among the grid values before it")
        if self.station is None:
            warn("Shots come before any station, so they are placed from a station at 0, 0, 0.")
            self.station = (0, 0, 0)
        self.shots += 1
        return self.station

    def between_marks(self, rise: float) -> float | None:
        """The rise from mark to mark, given that from the telescope to the target."""
        if self.instrument_height is None or self.target_height is None:
            return None
        return self.instrument_height + rise - self.target_height


def offset(origin: Place, bearing: float, level: float, rise: float | None) -> Place:
    """The place at a bearing in radians, a level distance and a rise from another."""
    east, north, height = origin
    height = None if height is None or rise is None else height + rise
    return east + level * math.sin(bearing), north + level * math.cos(bearing), height


class TotalStation(ABC):
    """A decoder whose records depend on earlier ones, so it must hear of those that are lost.

    Letters in an unknown code page are kept as surrogates, for the reader to decode.
    """

    def __init__(self) -> None:
        self._begun = b""

    def __call__(self, record: bytes) -> Reading | None:
        record, self._begun = self._begun + record, b""
        if has_parity(record):
            record = bytes(byte & 0x7F for byte in record)
        elif record.endswith(_PARITY_ENDS) and record[:4].isascii():
            # The framer took a letter, such as Š, for a line end with a parity bit.
            self._begun = record
            return None
        if not record.endswith((b"\r", b"\n")):
            self.lose(record)
            raise RecordError("it was cut short")
        return self.read(record.strip(b"\r\n\x1a"))

    def lose(self, piece: bytes) -> None:
        """Give up whatever an unfinished record would have set."""
        piece, self._begun = self._begun + piece, b""
        self.forget(piece)

    @abstractmethod
    def read(self, record: bytes) -> Reading | None:
        """Act on a whole record. One that cannot be read is forgotten."""

    @abstractmethod
    def forget(self, record: bytes) -> None:
        """Give up whatever a damaged record would have set."""


def parsed(record: bytes, parse: Callable[[str], Parsed]) -> Parsed:
    """Parse a record as text. In UTF-8, its columns may count either letters or bytes."""
    if not record.isascii():
        with suppress(UnicodeDecodeError, RecordError):
            return parse(record.decode("utf-8"))
    return parse(record.decode("ascii", "surrogateescape"))


def seven_bits(record: bytes) -> str:
    """What can be made out of a damaged record, with or without parity."""
    return bytes(byte & 0x7F for byte in record).decode("ascii")
