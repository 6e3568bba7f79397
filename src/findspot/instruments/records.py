"""What a device's record means, and cutting a stream of bytes into records."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

from findspot.core.units import METRES

LONGEST_RECORD = 4096
# Instruments often say feet without saying which.
UNITS = {"feet": METRES["ft"]} | {name: METRES[name] for name in ("m", "ft", "US ft")}


class RecordError(ValueError):
    """A record that cannot be used. The message says why."""


class UnsoundShotError(RecordError):
    """A whole record whose position would be wrong. findspot 0.1.0 made a point of it."""


@dataclass(frozen=True)
class Identity:
    """What tells whether two of a total station's records describe one point."""

    job: str
    name: str
    # Coordinates outrank a corrected observation, which outranks a raw one.
    standing: int = 0
    # The record says that it was worked out from earlier ones, wherever they lie.
    revises: bool = False
    # In metres: how far apart two shots of the point may fall.
    tolerance: float = 0.1
    # For a raw shot: the number of its set-up, and the telescope's face.
    setup: int = 0
    face: int = 0


@dataclass(frozen=True)
class Reading:
    """A position. `button` is 0 when none is pressed, and None for a device that has none.

    Where the record states a `unit`, one of `UNITS`, the position is in metres.
    """

    x: float
    y: float
    z: float | None = None
    button: int | None = None
    fields: dict[str, Any] = field(default_factory=dict)
    unit: str | None = None
    identity: Identity | None = None


# Returns None for a sound record that holds no position. It may keep state, such as a station.
Decoder = Callable[[bytes], Reading | None]


class Framer:
    """Cuts a stream into pieces that join up to all of it, however the reads split it."""

    def __init__(self, pattern: bytes) -> None:
        self._pattern = re.compile(pattern, re.DOTALL)
        self.pending = b""

    @classmethod
    def lines(cls, ends: bytes = b"\r\n", starts: bytes = b"") -> "Framer":
        """Text records, which end with any of some bytes, with or without a parity bit.

        A byte that only ever starts a record also cuts off an unfinished one.
        """
        end = re.escape(ends + bytes(byte | 0x80 for byte in ends))
        start = re.escape(starts)
        body = b"[%s]?[^%s]{0,%d}" % (start or b"\\x00", end + start, LONGEST_RECORD)
        cut = b"|(?=[%s])" % start if start else b""
        overlong = b"[^%s]{%d}" % (end + start, LONGEST_RECORD + 1)
        return cls(b"(?>%s)(?:[%s]%s)|.?%s" % (body, end, cut, overlong))

    @classmethod
    def packets(cls, length: int, sync: int) -> "Framer":
        """Binary records, whose first byte alone has the `sync` bit."""
        first = re.escape(bytes(byte for byte in range(256) if byte & sync))
        return cls(
            b"[%s][^%s]{%d}|[%s]?[^%s]{0,63}+(?=[%s])|[^%s]{64}"
            % (first, first, length - 1, first, first, first, first)
        )

    def feed(self, data: bytes) -> list[bytes]:
        """The pieces that some more bytes complete."""
        data, at, pieces = self.pending + data, 0, []
        while (match := self._pattern.match(data, at)) and match.end() > at:
            pieces.append(match[0])
            at = match.end()
        self.pending = data[at:]
        return pieces

    def flush(self) -> bytes:
        """Give up on an unfinished record, and return it."""
        pending, self.pending = self.pending, b""
        return pending


def has_parity(record: bytes) -> bool:
    """Whether the eighth bits are parity bits, as when seven bits are read as eight."""
    return not record.isascii() and len({byte.bit_count() % 2 for byte in record}) == 1


def text_of(record: bytes, ends: str = "\r\n") -> str:
    """A whole ASCII record without its end. Seven bits with parity, read as eight, are accepted."""
    if not record.isascii():
        if not has_parity(record):
            raise RecordError("it holds bytes that are not text")
        record = bytes(byte & 0x7F for byte in record)
    text = record.decode("ascii")
    if not text.endswith(tuple(ends)):
        raise RecordError("it was cut short")
    return text[:-1].strip("\r\n")
