"""Fixes from a satellite receiver."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from typing import get_args

from findspot.instruments.records import Reading, RecordError, text_of
from findspot.study.devices import Quality

_QUALITIES = dict(enumerate(get_args(Quality), start=1))
MEASURED = list(_QUALITIES.values())[:5]
_MODES = {
    "R": "rtk-fixed",
    "F": "rtk-float",
    "P": "pps",
    "D": "differential",
    "A": "autonomous",
    "E": "estimated",
    "M": "manual",
    "S": "simulated",
}
_PLACE = "latitude north longitude east"
# Each sentence's fields, and the fewest that it can have. The most telling sentence is first.
_FIELDS = {
    "GGA": (f"utc {_PLACE} quality satellites hdop height", 9),
    "GNS": (f"utc {_PLACE} mode satellites hdop height", 9),
    "RMC": (f"utc status {_PLACE} speed course date variation side mode", 9),
    "GLL": (f"{_PLACE} utc status mode", 4),
}
SENTENCES = tuple(_FIELDS)
_METRES_PER_DEGREE = 111_195


class Nmea:
    """Fixes of the accepted qualities, as longitude, latitude and height above the geoid.

    A receiver gives each fix in several sentences, so only one kind, `sentence`, is read.
    """

    def __init__(self, accepted: Sequence[str]) -> None:
        self.accepted = accepted
        self.sentence = "GGA"
        self._last = ("", "")

    def __call__(self, record: bytes) -> Reading | None:
        text = "" if record.startswith(b"#") or record == b"$" else text_of(record).strip()
        kind = text[3:6]
        is_sentence = re.match(r"[$!][A-Z0-9]{3,24},", text)
        if not text or (is_sentence and (kind not in ("GGA", self.sentence) or text[1] == "P")):
            return None
        cells = _cells(text)
        # GGA says the most, so it takes over if it comes late.
        is_gga_again, self.sentence = kind == self.sentence == "GGA", kind
        reading = self._fix(cells)
        (address, time), self._last = self._last, (text[:6], cells["utc"])
        is_repeat = time and time == cells["utc"] and address != text[:6]
        return None if is_repeat and not is_gga_again else reading

    def _fix(self, cells: dict[str, str]) -> Reading:
        quality = _quality(cells)
        if not cells["latitude"].strip("0.") and not cells["longitude"].strip("0."):
            raise RecordError("the receiver has no fix")
        if not quality and self.accepted:
            raise RecordError("the fix does not state the `quality` that is asked for")
        if quality and quality not in (self.accepted or MEASURED):
            raise RecordError(f"the fix is {quality}, which `quality` does not accept")
        x = _degrees(cells["longitude"], cells["east"], ("E", "W"), 180)
        y = _degrees(cells["latitude"], cells["north"], ("N", "S"), 90)
        try:
            height, satellites, hdop = (
                float(cells[name]) if cells[name] else None
                for name in ("height", "satellites", "hdop")
            )
        except ValueError:
            raise RecordError("a field is not a number") from None
        fields = {"utc": cells["utc"], "quality": quality, "satellites": satellites, "hdop": hdop}
        return Reading(x, y, height, fields=fields)


def _cells(text: str) -> dict[str, str]:
    """A sentence's fields by name. Older receivers leave off the last ones."""
    import pynmea2

    try:
        values = pynmea2.parse(text, check=True).data
    except pynmea2.ChecksumError:
        raise RecordError("its checksum is wrong or missing") from None
    except (pynmea2.ParseError, ValueError):
        raise RecordError("it is not an NMEA sentence") from None
    names, fewest = _FIELDS.get(text[3:6], ("", 0))
    if not text.startswith("$") or not names or len(values) < fewest:
        raise RecordError("it is not a whole sentence")
    return defaultdict(str, zip(names.split(), map(str.strip, values), strict=False))


def _quality(cells: dict[str, str]) -> str:
    """The kind of fix, or nothing if the sentence is too old to say."""
    if "quality" in cells:
        quality = _QUALITIES.get(int(cells["quality"])) if cells["quality"].isdecimal() else None
    elif cells["mode"]:
        # GNS has a letter for each constellation.
        quality = next((name for mode, name in _MODES.items() if mode in cells["mode"]), None)
    else:
        quality = ""
    # Fixes that were not measured are marked void too, but `quality` may ask for them.
    if quality is None or (cells["status"] == "V" and quality in ("", *MEASURED)):
        raise RecordError("the receiver has no fix")
    return quality


def _degrees(text: str, side: str, sides: tuple[str, str], limit: int) -> float:
    if not text:
        raise RecordError("the receiver has no fix")
    match = re.fullmatch(r"(\d+)(\d\d(?:\.\d*)?)", text)
    if match is None:
        raise RecordError("a field is not a number")
    degrees = float(match[1]) + float(match[2]) / 60
    if side not in sides or degrees > limit or float(match[2]) > 60:
        raise RecordError("its position is not on the globe")
    return degrees if side == sides[0] else -degrees


def averaged(fixes: Sequence[Reading]) -> Reading:
    """The mean of some fixes, with their number and their scatter in metres."""
    if len(fixes) == 1:
        return fixes[0]
    first, count = fixes[0], len(fixes)
    east = [(one.x - first.x + 180) % 360 - 180 for one in fixes]
    x, y = math.fsum(east) / count, math.fsum(one.y for one in fixes) / count
    heights = [one.z for one in fixes if one.z is not None]
    squares = (
        ((e - x) * math.cos(math.radians(y))) ** 2 + (one.y - y) ** 2
        for e, one in zip(east, fixes, strict=True)
    )
    fields = first.fields | {
        "quality": ", ".join(dict.fromkeys(one.fields["quality"] for one in fixes)),
        "fixes": count,
        "scatter_m": round(math.sqrt(math.fsum(squares) / count) * _METRES_PER_DEGREE, 4),
    }
    height = math.fsum(heights) / len(heights) if heights else None
    return Reading((first.x + x + 180) % 360 - 180, y, height, fields=fields)
