"""Leica's GSI records."""

import math
import re
from collections.abc import Sequence
from typing import Any

from findspot.core.notes import warn
from findspot.instruments.records import UNITS, Identity, Reading, RecordError, UnsoundShotError
from findspot.instruments.stations import (
    NO_DISTANCE,
    UNREADABLE_STATION,
    Place,
    Setup,
    TotalStation,
    offset,
    parsed,
    seven_bits,
)

Words = dict[str, Any]
_FOOT = UNITS["feet"]
_LENGTH_UNITS = {"0": 1e-3, "6": 1e-4, "8": 1e-5, "1": _FOOT * 1e-3, "7": _FOOT * 1e-4}
_FULL_CIRCLES = {"2": 400e5, "3": 360e5, "5": 6400e4}
_LENGTHS = {"31", "32", "33", "81", "82", "83", "84", "85", "86", "87", "88"}
_OF_A_SHOT = {"21", "22", "31", "32", "81", "82"}
_WORD = {
    size: re.compile(rf"(\d\d)[\d.]{{2}}([\d.])([\d.])([-+])([^\0-\x1f\x7f]{{{size}}})(?: |$)")
    for size in (8, 16)
}
_STATION_NAMES = re.compile(r"ST(N|PK?T?|AT|ATION\w*|ANDP\w*|AZ\w*)|SET_?UP|ESTAC\w*|OCC", re.I)
_UNPLACED = (
    "the shot is from a set-up that has no coordinates. Export grid values, or if no code block "
    "marks a set-up, give `station_codes: []`"
)


class Gsi(TotalStation):
    """GSI-8 and GSI-16 lines, in metres. Recorded grid values are preferred to polar ones."""

    def __init__(self, station_codes: Sequence[str] | None = None) -> None:
        super().__init__()
        self.setup = Setup()
        self.station_codes = station_codes and [_trimmed(code) for code in station_codes]
        self.code: dict[str, str] = {}
        self._last_place: tuple[float, float] | None = None
        self._coded_setups = self._doubts_codes = False

    def read(self, record: bytes) -> Reading | None:
        """Act on a line."""
        if record.strip() in (b"", b"?"):
            return None
        try:
            words = parsed(record, words_of)
        except RecordError:
            self.forget(record)
            raise
        if "41" not in words:
            return self._measurement(words)
        self._code_block(words)
        return None

    def forget(self, record: bytes) -> None:
        """Give up the station, the heights or the code that a damaged line held."""
        text, setup = seven_bits(record).lstrip("\r\n"), self.setup
        indexes = set(re.findall(r"(?:^|[ *])(\d\d)[\d.]{4}[-+]", text))
        is_code = bool({"41", "42", "43"} & indexes)
        if is_code:
            self.code = {}
        is_station = {"84", "85", "86"} & indexes or (
            {"25", "88"} & indexes and not _OF_A_SHOT & indexes
        )
        if is_station or (is_code and self._coded_setups):
            setup.stand("", None, UNREADABLE_STATION)
        if "87" in indexes and not _OF_A_SHOT & indexes:
            setup.target_height = None

    def _code_block(self, words: Words) -> None:
        self.code = {"code" if key == "41" else f"info_{key}": words[key] for key in words}
        codes = self.station_codes
        if _looks_like_station(words) if codes is None else words["41"] in codes:
            self._coded_setups = True
            self._unplaced_setup(words.get("42", ""))
        elif codes is None and "42" in words:
            self._doubts_codes = True

    def _unplaced_setup(self, name: str) -> None:
        """A set-up with no coordinates. The first can have an origin of its own, but no other."""
        setup = self.setup
        has_just_stood = setup.station is not None and not setup.shots
        if has_just_stood or (name and name == setup.name):
            return
        is_first = setup.station is None and not setup.fault
        setup.stand(name, None, "" if is_first else _UNPLACED)

    def _measurement(self, words: Words) -> Reading | None:
        setup = self.setup
        self._set_up(words)
        known = {index for index, value in words.items() if value is not None}
        if {"81", "82"} <= known:
            place, position = self._recorded(words), "recorded"
        elif ("84" in words and "31" not in words) or (
            {"87", "88"} & known and not _OF_A_SHOT & set(words)
        ):
            return None
        else:
            is_unplaced = setup.station is None
            place, position = self.polar(words), "reduced"
            if is_unplaced and self._doubts_codes and not self._coded_setups:
                warn("If some code blocks mark set-ups, name their code with `station_codes`.")
        remarks = {f"remark_{key}": value for key, value in words.items() if key[0] == "7"}
        fields = {"label": words["11"], **self.code, **remarks, "position": position}
        identity = Identity("", words["11"])
        return Reading(*place, fields=fields, unit=words.get("unit"), identity=identity)

    def _set_up(self, words: Words) -> None:
        setup = self.setup
        if words.get("87") is not None:
            setup.target_height = words["87"]
        if words.get("88") is not None:
            setup.instrument_height = words["88"]
        if words.get("84") is not None and words.get("85") is not None:
            setup.stand(words["11"], (words["84"], words["85"], words.get("86", 0)))
        elif "84" in words or "85" in words:
            setup.stand(words["11"], None, "the shot's station has no coordinates")
        elif "88" in words and not _OF_A_SHOT & set(words):
            self._unplaced_setup(words["11"])

    def _recorded(self, words: Words) -> Place:
        """Where a measurement fails, instruments write zeros, the station or the last point."""
        setup, flat, height = self.setup, (words["81"], words["82"]), words.get("83")
        distances = [words[index] for index in ("31", "32") if index in words]
        if not any(distances):
            if flat == (0, 0) and (distances or ("83" in words and not height)):
                if distances or not words.get("typed"):
                    raise UnsoundShotError("the shot failed, and holds only zeros")
                warn(f"A point that was typed in, {words['11']!a}, is at 0, 0, 0.")
            elif distances and flat in (self._last_place, setup.station and setup.station[:2]):
                raise UnsoundShotError(NO_DISTANCE)
        setup.on_grid, setup.shots, self._last_place = True, setup.shots + 1, flat
        return *flat, height

    def polar(self, words: Words) -> Place:
        """The position that a line's angles and distance give."""
        known = {index for index, value in words.items() if value is not None}
        if "21" in known and not any(words.get(index) for index in ("31", "32")):
            raise RecordError(NO_DISTANCE)
        if {"21", "22", "31"} <= known and words["31"]:
            level = words["31"] * math.sin(words["22"])
            rise = self.setup.between_marks(words["31"] * math.cos(words["22"]))
        elif {"21", "32", "33"} <= known:
            # Word 33 is from mark to mark already.
            level, rise = words["32"], words["33"]
        else:
            raise RecordError("it has neither coordinates nor a whole polar shot")
        return offset(self.setup.origin(), words["21"], level, rise)


def _looks_like_station(words: Words) -> bool:
    """By custom a set-up's code is 2 or 21, and its name and the instrument's height follow."""
    code, height = words["41"], words.get("43", "")
    if _STATION_NAMES.fullmatch(code):
        return True
    if "42" not in words or not re.fullmatch(r"\d+|\d*\.\d+", height):
        return False
    metres = float(height) / (1 if "." in height else 1000)
    is_neutral = code.isdecimal() or code.upper() in ("S", "ST", "STA", "STAND", "EST")
    return code in ("2", "21") or (is_neutral and 1 <= metres <= 2)


def words_of(text: str) -> Words:
    """Each word's value by its index: metres, radians, text, or None for one left blank.

    `unit` is that of the lengths which place the point, and `typed` marks typed coordinates.
    """
    pattern, at = _WORD[16 if text[0] == "*" else 8], int(text[0] == "*")
    words: Words = {}
    while text[at:].strip():
        match = pattern.match(text, at)
        if match is None:
            raise RecordError("it is not a run of GSI words")
        index, mode, unit, sign, data = match.groups()
        if (index in ("11", "41")) != (not words):
            raise RecordError("it does not start with its one point number or code")
        # A word whose index has three digits is none of those that place a point.
        if index in ("11", "41") or not match[0][2].isdigit():
            words[index] = _value(index, unit, sign, data)
            if index in ("31", "32", "81") and "11" in words:
                words |= {"unit": "feet" if unit in "17" else "m", "typed": mode == "1"}
        at = match.end()
    if not words:
        raise RecordError("it is not a run of GSI words")
    return words


def _trimmed(text: str) -> str:
    return text.lstrip("0").strip() or "0"


def _value(index: str, unit: str, sign: str, data: str) -> Any:
    if index not in _LENGTHS and index not in ("21", "22"):
        return _trimmed(data)
    if re.fullmatch(r"[0 ]*(-{2,}[-.]*| )", data):
        return None
    if not data.isascii() or not data.isdecimal():
        raise RecordError(f"word {index} is not a number")
    number = int(sign + data)
    if index in _LENGTHS and unit in _LENGTH_UNITS:
        return number * _LENGTH_UNITS[unit]
    if index not in _LENGTHS and unit in _FULL_CIRCLES:
        return number / _FULL_CIRCLES[unit] * math.tau
    if index not in _LENGTHS and unit == "4":
        degrees = int(data[:-5]) + int(data[-5:-3]) / 60 + int(data[-3:]) / 36_000
        return math.copysign(math.radians(degrees), number)
    raise RecordError(f"word {index} has an unknown unit")
