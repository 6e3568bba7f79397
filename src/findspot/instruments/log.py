"""The capture log: one line of JSON for each event, only ever added to."""

import json
import os
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

from pydantic import ValidationError

from findspot.core.errors import FindspotError
from findspot.instruments.devices import NO_CHOICES, Choices
from findspot.instruments.sentences import with_sentence_chosen
from findspot.instruments.session import Session

FORMAT = 1
_KEY = "findspot_capture_log"
_EVENTS = {"start": dict, "command": str, "raw": str, "lost": str}


def replay(path: Path, choices: Choices = NO_CHOICES) -> tuple[Session, int]:
    """The session that a log records, and its number of lines."""
    session, number = Session(choices), 1
    for number, event in with_sentence_chosen(_events(path)):
        try:
            session.apply(event, number)
        except (ValidationError, UnicodeEncodeError, TypeError):
            raise FindspotError(
                f"Line {number} has been altered. Restore it from a copy."
            ) from None
    return session, number


def _events(path: Path) -> Iterator[tuple[int, dict[str, Any]]]:
    with path.open("rb") as file:
        version = (_parsed(file.readline(1000)) or {}).get(_KEY)
        if version is None:
            raise FindspotError(
                "This is not a capture log, and was left as it is. Name another file."
            )
        if version != FORMAT:
            raise FindspotError(
                f"This findspot reads capture log format {FORMAT}, not {version}. Upgrade it."
            )
        for number, line in enumerate(file, start=2):
            event = _parsed(line) or {}
            if any(isinstance(event.get(key), kind) for key, kind in _EVENTS.items()):
                yield number, event
            elif line.strip():
                text, reason = line.decode("latin-1"), "its line in the log is damaged"
                remains = text.rpartition('"raw": "')[2]
                yield number, {"lost": text, "remains": remains, "reason": reason}


def _parsed(line: bytes) -> dict[str, Any] | None:
    try:
        value = json.loads(line)
    except (ValueError, RecursionError):
        return None
    return value if isinstance(value, dict) else None


class LogWriter:
    """Adds events to a log, and returns only when they are on the disk."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self._file: BinaryIO | None = None
        self._waiting = b""

    def add(self, events: list[dict[str, Any]]) -> None:
        """A new log is made only when a record arrives, so a failed start leaves no file."""
        self._waiting += b"".join(json.dumps(event).encode() + b"\n" for event in events)
        if self._file is None and (any("raw" in event for event in events) or self.path.exists()):
            self._file = self._open()
        if self._file is not None and self._waiting:
            self._file.write(self._waiting)
            self._file.flush()
            os.fsync(self._file.fileno())
            self._waiting = b""

    def _open(self) -> BinaryIO:
        self.path.parent.mkdir(parents=True, exist_ok=True)
        file = self.path.open("a+b")
        if file.seek(0, os.SEEK_END) == 0:
            file.write(json.dumps({_KEY: FORMAT}).encode() + b"\n")
            _sync_folder(self.path.parent)
        else:
            file.seek(-1, os.SEEK_END)
            # A killed process may have left half a line.
            file.write(b"" if file.read(1) == b"\n" else b"\n")
        return file

    def close(self) -> None:
        """Close the file."""
        if self._file is not None:
            self._file.close()


def _sync_folder(folder: Path) -> None:
    """Make a new file's name outlast a power cut, where the system allows."""
    if hasattr(os, "O_DIRECTORY"):
        descriptor = os.open(folder, os.O_DIRECTORY)
        try:
            os.fsync(descriptor)
        except OSError:
            pass
        finally:
            os.close(descriptor)
