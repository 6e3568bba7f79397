"""An instrument's download as the events of a session, and the letters in its records."""

import codecs
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from findspot.core.errors import FindspotError
from findspot.core.notes import warn
from findspot.instruments.devices import Choices, framer_for
from findspot.instruments.sentences import Event, with_sentence_chosen
from findspot.instruments.session import RULES, Session
from findspot.readers.encoding import guess_encoding
from findspot.study.devices import Recording
from findspot.study.messages import validated
from findspot.study.sources import FileOptions

_UNDECODED = re.compile("[\udc80-\udcff]")


def download(path: Path, device: str, options: FileOptions, choices: Choices) -> Session:
    """The session that would have captured a file."""
    settings = {"device": device, "average": options.average or 1, "quality": options.quality}
    session = Session(choices)
    for number, event in with_sentence_chosen(_events(path, validated(Recording, settings))):
        session.apply(event, number)
    return session


def _events(path: Path, recording: Recording) -> Iterator[tuple[int, Event]]:
    yield 0, {"start": recording.model_dump(), "rules": RULES}
    content = path.read_bytes().removeprefix(codecs.BOM_UTF8)
    lines = content.splitlines()
    is_cut = recording.device == "sdr33" and _ends_within_a_number(content, lines)
    for number, line in enumerate(lines, start=1):
        if is_cut and number == len(lines):
            yield number, {"lost": line.decode("latin-1")}
        elif not (recording.device == "nmea" and line.startswith(b"#")):
            for record in framer_for(recording).feed(line + b"\n"):
                yield number, {"raw": record.decode("latin-1")}


def _ends_within_a_number(content: bytes, lines: list[bytes]) -> bool:
    """SDR's numbers vary in length, so only the other records show that the last was cut."""
    last = lines[-1]
    if not re.fullmatch(rb"[\d.]", content[-1:]) or not re.match(rb"08|09|11", last):
        return False
    others = [line for line in lines[:-1] if line[:2] == last[:2]]
    if not others or len(last) >= min(map(len, others)):
        return False
    if others[-1].endswith(b" "):
        return True
    warn(f"Line {len(lines)} is short and has no end, so its last number may have been cut.")
    return False


def decoded(rows: list[dict[str, Any]], encoding: str | None) -> list[dict[str, Any]]:
    """Points' fields, with any letters of an instrument's code page made text."""
    texts = {
        value: value.encode("utf-8", "surrogateescape")
        for row in rows
        for value in row.values()
        if isinstance(value, str) and _UNDECODED.search(value)
    }
    if not texts:
        return rows
    encoding = encoding or guess_encoding(b"\n".join(texts.values()))
    try:
        words = {text: raw.decode(encoding) for text, raw in texts.items()}
    except (LookupError, UnicodeDecodeError):
        raise FindspotError(
            f"Its names and codes cannot be read as {encoding}. Name the instrument's code page "
            "with `encoding:`, such as cp1252 or cp850."
        ) from None
    return [{key: words.get(value, value) for key, value in row.items()} for row in rows]


def printable(text: str) -> str:
    """A name with a mark for each letter that has not been decoded."""
    return _UNDECODED.sub("\N{REPLACEMENT CHARACTER}", text)
