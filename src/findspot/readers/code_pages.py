"""Ranking legacy code pages by the words that each gives."""

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from findspot.readers.spelling import languages, word_costs

# Each with a handicap for being seldom met. Costs are minus the logarithm of a chance.
_PAGES = {
    "cp1252": 0.0,
    **dict.fromkeys(["cp1250", "cp1251", "cp1253", "cp1254", "cp1257"], 1.5),
    **dict.fromkeys(["mac_roman", "cp850"], 2.5),
    **dict.fromkeys(["cp437", "cp852", "cp866", "iso8859_2"], 3.5),
    **dict.fromkeys(["cp737", "cp775", "cp857", "iso8859_7", "iso8859_15", "koi8_r"], 4.0),
    **dict.fromkeys(["cp1255", "cp1256"], 4.0),
    **dict.fromkeys(["mac_latin2", "mac_cyrillic", "mac_greek", "mac_turkish"], 4.5),
    **dict.fromkeys(["cp855", "cp860", "cp865", "cp869", "iso8859_5", "iso8859_13"], 5.5),
    **dict.fromkeys(["iso8859_4", "koi8_u", "mac_iceland", "mac_croatian", "cp861"], 6.5),
}
_MOST_WORDS = 300
_LONGEST = 40
_WORD = re.compile(rb"[0-9A-Za-z\x80-\xff]+")
_PIECE = re.compile(r"([^\W\d_ºªµ²³¹¼½¾]+)|[^0-9]")
# Signs where people put them: 12°, m², ±3, µg, l’os, «this», and so on.  # noqa: RUF003
_USUAL_SIGN = re.compile(
    r"(?<=[0-9])[°º±×½¼¾’”´‰€ª–]|(?<=\b[Nn])[°º]|°(?=[CF]?$)|(?<=m)[²³]|µ(?=[a-zS]{1,2}$)"  # noqa: RUF001
    r"|^[±×§€£№Ø](?=[0-9]|$)|^[–—•·]$|…$|(?<=\w)[’´](?=s$)|(?<=\b[dlDL])’(?=\w)"  # noqa: RUF001
)
_PUNCTUATION = re.compile(r"^[«“„‘¿¡]|[»”“’®™]$|\xa0|(?<=\w)[’–—·](?=\w)")  # noqa: RUF001
_USUAL, _PUNCTUATING, _ODD = 5.0, 9.0, 17.0
_STRAY_LETTER = 6.0
_OTHER_LANGUAGE = 6.0


class Reading(NamedTuple):
    """What a code page makes of a file's distinct words, and how surprising that is."""

    cost: float
    encoding: str
    words: list[str]


def readings(content: bytes) -> list[Reading]:
    """The different readings of the words that are not ASCII, likeliest first."""
    words, used = _words(content), bytes(sorted(set(content.translate(None, bytes(range(128))))))
    # Only the old Macintosh ended lines with a bare carriage return.
    from_mac = b"\r" in content and b"\n" not in content
    handicaps = {
        page: cost - 4 * (from_mac and page.startswith("mac")) for page, cost in _PAGES.items()
    }
    rarities = np.array([language.rarity for language in languages()])
    found: dict[str, Reading] = {}
    for page in sorted(handicaps, key=handicaps.__getitem__):
        letters = used.decode(page, "replace")
        if letters in found or re.search("[\x80-\x9f\N{REPLACEMENT CHARACTER}]", letters):
            continue
        texts = [word.decode(page) for word in words]
        costs = np.array([_costs(text) for text in texts])
        # A file is mostly in one language, but may hold names from others.
        costs = np.minimum(costs, (costs + rarities).min(axis=1, keepdims=True) + _OTHER_LANGUAGE)
        found[letters] = Reading(
            handicaps[page] + (costs.sum(axis=0) + rarities).min(), page, texts
        )
    _costs.cache_clear()
    return sorted(found.values())


def _words(content: bytes) -> list[bytes]:
    """Repeats are no further evidence, nor is the same word with another number."""
    words: dict[bytes, bytes] = {}
    for word in _not_ascii(content):
        words.setdefault(re.sub(rb"[0-9]+", b"0", word), word)
        if len(words) == _MOST_WORDS:
            break
    return list(words.values())


def _not_ascii(content: bytes) -> Iterator[bytes]:
    for start in range(0, len(content), 1 << 20):
        block = content[start : start + (1 << 20)]
        for word in [] if block.isascii() else dict.fromkeys(_WORD.findall(block)):
            if not word.isascii():
                first = next(place for place, byte in enumerate(word) if byte > 127)
                yield word[max(first - _LONGEST // 2, 0) :][:_LONGEST]


@lru_cache(maxsize=10_000)
def _costs(text: str) -> np.ndarray:
    costs = np.zeros(len(languages()))
    for piece in _PIECE.finditer(text):
        if _USUAL_SIGN.match(text, piece.start()) and len(piece[0]) == 1:
            costs += _USUAL
        elif piece[1]:
            costs += word_costs(piece[1])
            costs += _STRAY_LETTER * (
                len(piece[1]) == 1 and len(text) > 1 and not piece[1].isascii()
            )
        else:
            costs += _PUNCTUATING if _PUNCTUATION.match(text, piece.start()) else _ODD
    return costs
