"""The records of total stations: Leica's GSI and Sokkia's SDR."""

import math
import re
from dataclasses import dataclass
from typing import Any

from findspot.core.notes import warn
from findspot.instruments.records import Reading, RecordError, text_of

_FOOT = 0.3048
_LENGTH_UNITS = {"0": 1e-3, "6": 1e-4, "8": 1e-5, "1": _FOOT * 1e-3, "7": _FOOT * 1e-4}
_FULL_CIRCLES = {"2": 400e5, "3": 360e5, "5": 6400e4}
_LENGTHS = {"31", "32", "33", "81", "82", "83", "84", "85", "86", "87", "88"}
_GSI_WORD = {
    size: re.compile(rf"(\d\d)[\d.]{{3}}([\d.])([-+])([ -~]{{{size}}})(?: |$)") for size in (8, 16)
}


@dataclass
class Setup:
    """Where the instrument stands, and the heights in force."""

    station: tuple[float, float, float] | None = None
    instrument_height: float = 0
    target_height: float = 0
    on_grid: bool = False

    def reduce(self, slope: float, zenith: float, bearing: float) -> tuple[float, float, float]:
        """The grid position of a shot, with its angles in radians."""
        if slope == 0:
            raise RecordError("the shot has angles but no distance")
        if self.station is None and self.on_grid:
            raise RecordError("no station places the shot among the grid values before it")
        if self.station is None:
            warn("Shots come before any station, so they are placed from a station at 0, 0, 0.")
            self.station = (0, 0, 0)
        east, north, height = self.station
        level = slope * math.sin(zenith)
        rise = self.instrument_height + slope * math.cos(zenith) - self.target_height
        return east + level * math.sin(bearing), north + level * math.cos(bearing), height + rise


class Gsi:
    """GSI-8 and GSI-16 lines, in metres. Recorded grid values are preferred to polar ones."""

    def __init__(self) -> None:
        self.setup = Setup()
        self.code: dict[str, str] = {}

    def __call__(self, record: bytes) -> Reading | None:
        text = text_of(record).strip("\x1a")
        if text.strip() in ("", "?"):
            return None
        words = _gsi_words(text)
        if "41" in words:
            self.code = {"code" if key == "41" else f"info_{key}": words[key] for key in words}
            return None
        setup = self.setup
        setup.target_height = words.get("87", setup.target_height)
        setup.instrument_height = words.get("88", setup.instrument_height)
        if "84" in words and "85" in words:
            setup.station = (words["84"], words["85"], words.get("86", 0))
        remarks = {f"remark_{key}": value for key, value in words.items() if key[0] == "7"}
        fields = {"label": words.get("11", ""), **self.code, **remarks}
        if "81" in words and "82" in words:
            setup.on_grid = True
            place = words["81"], words["82"], words.get("83")
            return Reading(*place, fields=fields | {"position": "recorded"})
        if "84" in words and "31" not in words:
            return None
        return Reading(*self.polar(words), fields=fields | {"position": "reduced"})

    def polar(self, words: dict[str, Any]) -> tuple[float, float, float]:
        """The position that a line's angles and distance give."""
        if {"21", "22", "31"} <= set(words):
            return self.setup.reduce(words["31"], words["22"], words["21"])
        if {"21", "32", "33"} <= set(words):
            # Word 33 is from mark to mark, so the heights are taken back out of it.
            rise = words["33"] - self.setup.instrument_height + self.setup.target_height
            zenith = math.atan2(words["32"], rise)
            return self.setup.reduce(
                math.hypot(words["32"], rise) * bool(words["32"]), zenith, words["21"]
            )
        raise RecordError("it has neither coordinates nor a whole polar shot")


def _gsi_words(text: str) -> dict[str, Any]:
    """Each word's value by its index: metres, radians or text."""
    pattern, at = _GSI_WORD[16 if text[0] == "*" else 8], int(text[0] == "*")
    words: dict[str, Any] = {}
    while text[at:].strip():
        match = pattern.match(text, at)
        if match is None:
            raise RecordError("it is not a run of GSI words")
        index, unit, sign, data = match.groups()
        if (index in ("11", "41")) != (not words):
            raise RecordError("it does not start with its one point number or code")
        # A word whose index has three digits is none of those that place a point.
        if index in ("11", "41") or not match[0][2].isdigit():
            words[index] = _gsi_value(index, unit, sign, data)
        at = match.end()
    if not words:
        raise RecordError("it is not a run of GSI words")
    return words


def _gsi_value(index: str, unit: str, sign: str, data: str) -> Any:
    if index not in _LENGTHS and index not in ("21", "22"):
        return data.lstrip("0").strip() or "0"
    if not data.isdecimal():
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


class Sdr:
    """SDR33 and SDR2x records, in metres."""

    def __init__(self) -> None:
        self.setup = Setup()
        self.name_width, self.number_width = 16, 16
        self.circle, self.metres, self.north_first = 360.0, 1.0, True
        self.orientation = 0.0

    def __call__(self, record: bytes) -> Reading | None:
        text = text_of(record).lstrip("\x02")
        if not text.strip("\x1a ") or text.startswith("\x03"):
            return None
        if not re.match(r"\d\d[A-Z0-9]{2}[ -~]*$", text):
            raise RecordError("it is not an SDR record")
        kind, setup = text[:2], self.setup
        if kind == "00":
            self._header(text)
        elif kind == "02":
            _, (*place, height), _ = self._fields(text, 1, 4)
            east, north, level = self._grid(place)
            setup.station, self.orientation = (east, north, level or 0), 0.0
            setup.instrument_height = (height or 0) * self.metres
        elif kind == "03":
            setup.target_height = (self._fields(text, 0, 1)[1][0] or 0) * self.metres
        elif kind == "07":
            azimuth, circle_reading = self._fields(text, 2, 2)[1]
            self.orientation = (azimuth or 0) - (circle_reading or 0)
        elif kind == "08":
            (name,), place, code = self._fields(text, 1, 3)
            setup.on_grid = True
            return Reading(
                *self._grid(place), fields={"label": name, "code": code, "position": "recorded"}
            )
        elif kind == "09":
            return self._shot(text)
        return None

    def _header(self, text: str) -> None:
        if len(text) < 45 or text[40] not in "124" or text[41] not in "12" or text[44] not in "12":
            raise RecordError("the header's units are not known")
        self.name_width, self.number_width = (4, 10) if text[4:8] == "SDR2" else (16, 16)
        self.circle = {"1": 360, "2": 400, "4": 6400}[text[40]]
        self.metres, self.north_first = (1 if text[41] == "1" else _FOOT), text[44] == "1"

    def _fields(self, text: str, names: int, numbers: int) -> tuple[list[str], list[Any], str]:
        widths = [self.name_width] * names + [self.number_width] * numbers
        if len(text) <= 4 + sum(widths[:-1]) or len(text.rstrip()) > 4 + sum(widths) + 16:
            raise RecordError("it is not the length of its kind of record")
        cells = [text[4 + sum(widths[:at]) :][:width].strip() for at, width in enumerate(widths)]
        if not all(re.fullmatch(r"([-+]?(\d+\.?\d*|\.\d+))?", cell) for cell in cells[names:]):
            raise RecordError("a measurement is not a number")
        values = [float(cell) if cell else None for cell in cells[names:]]
        labels = [cell.lstrip("0") or cell[-1:] for cell in cells[:names]]
        return labels, values, text[4 + sum(widths) :].strip()

    def _grid(self, place: list[Any]) -> tuple[float, float, float | None]:
        if None in place[:2]:
            raise RecordError("it has no position")
        first, second, height = (None if one is None else one * self.metres for one in place)
        east, north = (second, first) if self.north_first else (first, second)
        return east or 0.0, north or 0.0, height

    def _shot(self, text: str) -> Reading:
        (_, name), (slope, zenith, bearing), code = self._fields(text, 2, 3)
        if zenith is None or bearing is None:
            raise RecordError("the shot lacks an angle")
        angles = (angle / self.circle * math.tau for angle in (zenith, bearing + self.orientation))
        place = self.setup.reduce((slope or 0) * self.metres, *angles)
        return Reading(*place, fields={"label": name, "code": code, "position": "reduced"})
