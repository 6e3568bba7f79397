"""Bytes to text."""

import codecs
import re
from pathlib import Path

from findspot.core.errors import FindspotError
from findspot.core.notes import warn

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_text(path: Path, encoding: str | None = None) -> str:
    """Decode a file. A legacy code page can only be guessed, so the guess is reported."""
    content = path.read_bytes()
    encoding = encoding or guess_encoding(content)
    try:
        return content.decode(encoding).lstrip("\ufeff").rstrip("\x1a\0")
    except LookupError:
        raise FindspotError(f"`encoding: {encoding}` is not known. Try cp1252 or utf-8.") from None
    except UnicodeDecodeError as error:
        line = content[: error.start].count(b"\n") + 1
        raise FindspotError(
            f"Line {line} is not {encoding} text. Name the right encoding with `encoding:`."
        ) from None


def guess_encoding(content: bytes) -> str:
    """The codec for some text. A legacy code page is a guess, and is reported as a warning."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    start = content[:4096]
    if start.count(0) > len(start) / 5:
        return "utf-16-le" if start[1::2].count(0) > start[::2].count(0) else "utf-16-be"
    if 0 in start.rstrip(b"\0"):
        raise FindspotError("This is not text, or a format that findspot reads. Save it as CSV.")
    try:
        content.isascii() or content.decode("utf-8")
    except UnicodeDecodeError as error:
        _refuse_damaged_utf8(content, error.start)
        encoding = _guess_code_page(content)
        words = re.findall(rb"[^\0-/;|]{1,30}", content[max(error.start - 20, 0) :][:60])
        sample = next(word for word in words if not word.isascii()).decode(encoding, "replace")
        warn(
            f"The file is not UTF-8, and was read as {encoding}, which gives {sample!r}. "
            "If that is wrong, set `encoding:`."
        )
        return encoding
    return "utf-8"


def _refuse_damaged_utf8(content: bytes, first_fault: int) -> None:
    """Any code page would garble every other accent of a file that is UTF-8 but for a few bytes."""
    text = content.decode("utf-8", "replace")
    faults = text.count("\N{REPLACEMENT CHARACTER}")
    if len(text) - len(text.encode("ascii", "ignore")) > 5 * faults:
        line = content[:first_fault].count(b"\n") + 1
        raise FindspotError(
            f"The file is UTF-8, but line {line} has a damaged letter. Type it again, or name "
            "another encoding with `encoding:`."
        )


def _guess_code_page(content: bytes) -> str:
    from charset_normalizer import from_bytes

    matches = from_bytes(content)
    best = matches.best()
    # A few accents fit many code pages equally; Western Windows is then the likeliest.
    if best is None or any(
        "cp1252" in match.could_be_from_charset and match.chaos <= best.chaos + 0.05
        for match in matches
    ):
        return "cp1252"
    return best.encoding
