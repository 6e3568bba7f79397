"""What a device's record means, and cutting a stream of bytes into records."""

import re
from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any

LONGEST_RECORD = 4096


class RecordError(ValueError):
    """A record that cannot be used. The message says why."""


@dataclass(frozen=True)
class Reading:
    """A position. `button` is 0 when none is pressed, and None for a device that has none."""

    x: float
    y: float
    z: float | None = None
    button: int | None = None
    fields: dict[str, Any] = field(default_factory=dict)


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


def text_of(record: bytes, ends: str = "\r\n") -> str:
    """A whole ASCII record without its end. Seven bits with parity, read as eight, are accepted."""
    if not record.isascii():
        if len({byte.bit_count() % 2 for byte in record}) > 1:
            raise RecordError("it holds bytes that are not text")
        record = bytes(byte & 0x7F for byte in record)
    text = record.decode("ascii")
    if not text.endswith(tuple(ends)):
        raise RecordError("it was cut short")
    return text[:-1].strip("\r\n")
