"""GGA sentences from a satellite receiver."""

import math
import re
from collections.abc import Sequence
from typing import get_args

from findspot.instruments.records import Reading, RecordError, text_of
from findspot.study.devices import Quality

_QUALITIES = dict(enumerate(get_args(Quality), start=1))
MEASURED = list(_QUALITIES.values())[:5]
_METRES_PER_DEGREE = 111_195


class Nmea:
    """Fixes of the accepted qualities, as longitude, latitude and height above the geoid."""

    def __init__(self, accepted: Sequence[str]) -> None:
        self.accepted = accepted or MEASURED

    def __call__(self, record: bytes) -> Reading | None:
        import pynmea2

        text = "" if record.startswith(b"#") else text_of(record).strip()
        if not text or (re.match(r"[$!][A-Z0-9]{3,8},", text) and text[3:6] != "GGA"):
            return None
        try:
            fix = pynmea2.parse(text, check=True)
        except pynmea2.ChecksumError:
            raise RecordError("its checksum is wrong or missing") from None
        except (pynmea2.ParseError, ValueError):
            raise RecordError("it is not an NMEA sentence") from None
        if not isinstance(fix, pynmea2.GGA) or not text.startswith("$") or len(fix.data) < 14:
            raise RecordError("it is not a whole GGA sentence")
        quality = _QUALITIES.get(fix.gps_qual)
        if quality is None or not fix.lat or not fix.lon:
            raise RecordError("the receiver has no fix")
        if quality not in self.accepted:
            raise RecordError(f"the fix is {quality}, which `quality` does not accept")
        try:
            x, y = fix.longitude, fix.latitude
            height, satellites, hdop = (
                float(fix.data[at]) if fix.data[at] else None for at in (8, 6, 7)
            )
        except ValueError:
            raise RecordError("a field is not a number") from None
        if (
            fix.lat_dir not in ("N", "S")
            or fix.lon_dir not in ("E", "W")
            or abs(x) > 180
            or abs(y) > 90
        ):
            raise RecordError("its position is not on the globe")
        fields = {"utc": fix.data[0], "quality": quality, "satellites": satellites, "hdop": hdop}
        return Reading(x, y, height, fields=fields)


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
