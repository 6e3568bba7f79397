"""Choosing the decimal mark of a column whose own cells leave it in doubt."""

from collections.abc import Collection
from dataclasses import dataclass, field

from findspot.core.errors import FindspotError
from findspot.core.notes import warn
from findspot.core.numbers import is_missing, mixes_marks
from findspot.core.text import fold

_NAMES = {".": "point", ",": "comma"}
_FIRM = 3


@dataclass
class Decimals:
    """What a table shows of its decimal mark."""

    stated: str | None = None
    axes: Collection[str] = ()
    comma_delimited: bool = False
    shown: dict[str, str] = field(default_factory=dict)
    """The columns that suit one mark only."""
    slight: set[str] = field(default_factory=set)
    """Those in which a stray cell or two, such as a list '12,13', are all the evidence."""

    def observe(self, name: str, spellings: list[str], marks: set[str]) -> None:
        """Take note of a column's distinct texts, which suit `marks`."""
        if len(marks) != 1 or mixes_marks(spellings, min(marks)):
            return
        self.shown[name] = min(marks)
        marked = sum("." in text or "," in text for text in spellings)
        if marked < _FIRM and marked * 2 <= len(spellings):
            self.slight.add(name)

    def mark_for(self, name: str, spellings: list[str]) -> str | None:
        """The mark to read a column with. None means a point, and that a comma is unreadable."""
        if self.comma_delimited and name in self.slight and self.shown[name] == ",":
            example = next(text for text in spellings if "," in text)
            warn(f"'{example}' in {name} is read as one number. If it is a list, use no comma.")
        if name in self.shown or self.stated:
            return self.shown.get(name, self.stated)
        marked = [text for text in spellings if {".", ","} & set(text) and not is_missing(text)]
        used = {mark for text in marked for mark in _NAMES if mark in text}
        if len(used) != 1 or len(set(self.shown.values())) != 1:
            return None
        witness = max(self.shown, key=lambda one: (self._is_axis(one), one not in self.slight))
        mark = self.shown[witness]
        if used == {mark} == {"."}:
            return mark
        doubt = f"'{marked[0]}' in {name} could be either of two numbers"
        because = f"{witness} has a decimal {_NAMES[mark]}"
        firm = self._is_axis(witness) or witness not in self.slight
        if used == {"."} and not self._is_axis(witness) and (self.comma_delimited or not firm):
            warn(
                f"{doubt}. The point is taken as decimal, though {because}. If not, set `decimal:`."
            )
            return "."
        if used != {mark} and self._is_axis(name) and not self._is_axis(witness):
            raise FindspotError(f"{doubt}, and {because}. State the mark: `decimal:` ',' or '.'.")
        if not firm and used != {mark}:
            return None
        role = "decimal" if used == {mark} else "marking thousands"
        warn(
            f"{doubt}. The {_NAMES[min(used)]} is taken as {role}, since {because}. "
            "If not, set `decimal:`."
        )
        return mark

    def _is_axis(self, name: str) -> bool:
        return any(fold(name) in (fold(axis), f"column_{axis}") for axis in self.axes)
