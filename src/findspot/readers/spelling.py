"""How likely a word is in each language, from the way that its letters follow one another."""

import math
import re
import tomllib
import unicodedata
from collections import Counter, defaultdict
from functools import cache
from importlib.resources import files
from itertools import pairwise
from string import ascii_lowercase

_VOWELS = "aeiouyæøœıαεηιουωаеиоуыэюяієъ"  # noqa: RUF001
# Costs are minus the logarithm of a chance.
_FOREIGN_LETTER = 13.0
_AVOIDED = 5.0
_UNACCENTED_GREEK = 3.0


class Language:
    """A model of a language's spelling: each letter, given the two before it."""

    def __init__(self, letters: str, avoids: str, words: str, rarity: float = 0) -> None:
        self.rarity, self._avoids = rarity, re.compile(avoids)
        latin = unicodedata.name(letters[0]).startswith("LATIN")
        self.letters = frozenset(letters + ascii_lowercase * latin + " ")
        self._follow: dict[str, Counter[str]] = defaultdict(Counter)
        self._follow[""].update(self.letters)
        for word in words.split():
            for place, letter in enumerate(word + " "):
                for context in _contexts(word[:place][-2:]):
                    self._follow[context][letter] += 1
        self._costs: dict[tuple[str, str], float] = {}

    def cost(self, word: str) -> float:
        """How surprising a word in lower case is."""
        letters = sum(self._cost(word[:place][-2:], one) for place, one in enumerate(word + " "))
        return letters + _AVOIDED * sum(1 for _ in self._avoids.finditer(word))

    def _cost(self, before: str, letter: str) -> float:
        if letter not in self.letters:
            return _FOREIGN_LETTER
        if (before, letter) not in self._costs:
            # Witten and Bell's smoothing, weighted to suit so few words.
            chance = 1 / len(self.letters)
            for context in _contexts(before):
                if seen := self._follow.get(context):
                    unseen = 2 * len(seen)
                    chance = (seen[letter] + unseen * chance) / (seen.total() + unseen)
            self._costs[before, letter] = -math.log(chance)
        return self._costs[before, letter]


def _contexts(before: str) -> list[str]:
    """From the broadest to the narrowest: none, vowel or consonant, a letter, and two."""
    if not before:
        return ["", "^"]
    is_vowel = unicodedata.normalize("NFD", before[-1])[0] in _VOWELS
    return ["", "V" if is_vowel else "C", before[-1], before.rjust(2, "^")]


@cache
def languages() -> list[Language]:
    """Every language that findspot has a model of."""
    text = files("findspot.readers").joinpath("languages.toml").read_text(encoding="utf-8")
    return [Language(**facts) for facts in tomllib.loads(text).values()]


def word_costs(word: str) -> list[float]:
    """How surprising a word is in each language, capitals and all."""
    lower = word.replace("\N{LATIN CAPITAL LETTER I WITH DOT ABOVE}", "i").lower()
    # Only Turkish has the dotted capital, and its I is the capital of a dotless one.
    dotted = {one for one in word if one == "\N{LATIN CAPITAL LETTER I WITH DOT ABOVE}"}
    shape, letters = _cost_of_shape(word), set(lower)
    costs = []
    for language in languages():
        if len(letters - language.letters) > 2:
            costs.append(shape + _FOREIGN_LETTER * len(word) * 0.75)
            continue
        cost = language.cost(lower) + _FOREIGN_LETTER * len(dotted - language.letters)
        costs.append(shape + cost)
    return costs


def _cost_of_shape(word: str) -> float:
    """Words are in small letters, in capitals, or start with one; and keep to one script."""
    if re.fullmatch("[Α-Ωα-ω][α-ω]{4,}", word):  # noqa: RUF001
        return _UNACCENTED_GREEK
    if word == word.lower() or word.istitle():
        return 0.7
    if word.replace("ß", "").isupper():
        return 2
    changes = sum(one.isupper() != other.isupper() for one, other in pairwise(word[1:]))
    return 6 + 3 * changes
