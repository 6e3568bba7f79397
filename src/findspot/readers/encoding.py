"""Bytes to text."""

import codecs
import re
from pathlib import Path

from findspot.core.errors import FindspotError, listing
from findspot.core.notes import warn
from findspot.readers.code_pages import Reading, readings

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_OTHER_SCRIPTS = ["cp932", "euc_jp", "gb18030", "big5", "cp949", "cp874"]
# A rival is shown if it is within this cost of the best, so about 1 in 1,000 as likely.
_CLOSE = 7.0
_MOST_RIVALS = 3
# Real words seldom cost the first of these a letter, and hardly ever the second.
_ODD, _NONSENSE = 4.0, 5.0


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
        return _guess_code_page(content)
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
    """The page that gives the likeliest words. The warning shows those of any close rival."""
    best, *others = readings(content)
    if encoding := _other_script(content, best):
        word = re.search(r"[^\0-\x7f]{1,20}", content.decode(encoding, "replace"))
        best, others = Reading(0, encoding, [word[0] if word else ""]), []
    rivals = [one for one in others if one.cost - best.cost < _CLOSE and one.words != best.words]
    # Where even the best reading is odd, the next is worth seeing.
    if not rivals and _cost_of_a_letter(best) > _ODD:
        rivals = [one for one in others if one.words != best.words][:1]
    doubts = [
        f"{one.encoding} gives {theirs!r} for {ours!r}"
        for one in rivals[:_MOST_RIVALS]
        for ours, theirs in [_difference(best, one)]
    ]
    warn(
        f"The file is not UTF-8, and was read as {best.encoding}, which gives "
        f"{listing(map(repr, best.words[:4]))}. "
        + (f"The evidence is thin: {'; '.join(doubts)}. " if doubts else "")
        + "If that is wrong, set `encoding:`."
    )
    return best.encoding


def _difference(best: Reading, rival: Reading) -> tuple[str, str]:
    return next(pair for pair in zip(best.words, rival.words, strict=False) if pair[0] != pair[1])


def _cost_of_a_letter(reading: Reading) -> float:
    return reading.cost / sum(len(word) + 1 for word in reading.words)


def _other_script(content: bytes, best: Reading) -> str | None:
    """A page for Thai or East Asian text, if no other gives words."""
    text = "".join(best.words)
    dense = sum(not letter.isascii() for letter in text) >= max(8, len(text) / 2)
    if not dense or _cost_of_a_letter(best) < _NONSENSE:
        return None
    from charset_normalizer import from_bytes

    match = from_bytes(content, cp_isolation=_OTHER_SCRIPTS).best()
    return None if match is None else match.encoding
