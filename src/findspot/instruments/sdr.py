"""Sokkia's SDR33 and SDR2x records."""

import math
import re
from dataclasses import replace
from functools import partial

from findspot.core.notes import warn
from findspot.instruments.records import UNITS, Identity, Reading, RecordError, UnsoundShotError
from findspot.instruments.sdr_jobs import Job
from findspot.instruments.sdr_records import Header, Record, header_of, instrument_of, record_of
from findspot.instruments.stations import (
    NO_DISTANCE,
    UNREADABLE_STATION,
    Place,
    TotalStation,
    parsed,
    seven_bits,
)

_POSITIONS = ("08", "09", "11", "26")
_SATELLITE = ("16", "17", "18", "24", "66", "98", "99")
_SETTINGS = {"01": "instrument record", "06": "scale factor", "07": "backsight"}
_NOTED_UNITS = {"13DU1": "m", "13DU2": "ft", "13DU3": "US ft"}
_RAW, _CORRECTED, _COORDINATES = range(3)
_BAD_HEADER = "the header, which gives the units and the order of the axes, could not be read"
_NO_HEADER = "no header comes before it, to give the units and the order of the axes"


class Sdr(TotalStation):
    """A stream of SDR records. A download must begin with its header; live shots need not."""

    def __init__(self, needs_header: bool = False) -> None:
        super().__init__()
        self.header, self.job = Header(), Job()
        self._fault = _NO_HEADER if needs_header else ""
        self._sum: int | None = None
        self._bad_shots = 0
        self._unapplied: set[str] = set()
        self._corrects_for_air = self._has_warned = False
        self._last = Identity("", "")

    def read(self, record: bytes) -> Reading | None:
        """Act on a record."""
        record = record.lstrip(b"\x02")
        if record.startswith(b"\x03"):
            self._check_sum(record[1:].strip())
        if not record.strip() or record.startswith(b"\x03"):
            return None
        if self._sum is not None:
            self._sum += sum(record)
        try:
            fields = parsed(record, partial(record_of, header=self.header))
            if fields.kind == "00":
                self.header, self._fault, self._sum = header_of(fields.text), "", sum(record)
            elif not self._fault:
                self._set(fields)
            else:
                self.forget(record)
        except RecordError:
            self.forget(record)
            raise
        if fields.kind in _SATELLITE:
            raise RecordError("it is a satellite record. Send the job in POS view")
        return self._position(fields) if fields.kind in _POSITIONS else None

    def forget(self, record: bytes) -> None:
        """Give up what a damaged record would have set. Shots name their station, as a check."""
        text = seven_bits(record).lstrip("\x02\r\n")
        kind = text[:2] if re.match(r"\d\d[A-Z]", text) else ""
        if kind == "00" or re.search(r"SDR ?[23]\w\W*V\d", text) or text.startswith("13DU"):
            self._fault = _BAD_HEADER
        elif kind in ("02", "25"):
            self.job.setup.stand("", None, UNREADABLE_STATION)
        elif kind == "03":
            self.job.setup.target_height = None
        elif kind in _SETTINGS:
            self.job.unreadable.add(_SETTINGS[kind])
        elif text.startswith("11KI") and self.job.orientation is None:
            self.job.unreadable.add("backsight")
        elif not kind and self.header.unit is None and re.search(r"\d:\d\d.[1-4][12]\d{4}", text):
            self._fault = _BAD_HEADER

    def _check_sum(self, stated: bytes) -> None:
        total, self._sum = self._sum, None
        if total is not None and stated.isdigit() and int(stated) not in (0, total % 65_536):
            warn(
                "The download's checksum does not match its records. If it was not edited, "
                "download it again, and compare the two."
            )

    def _set(self, record: Record) -> None:
        """Act on a record that bears on later ones."""
        job, kind, text, numbers = self.job, record.kind, record.text, record.numbers
        if kind == "10":
            self._begin_job(text)
        elif kind == "01":
            self._instrument(text)
        elif kind in ("02", "25"):
            job.stand(record.names[0], self._place(record), self._length(numbers[3]) or 0)
        elif kind == "03":
            job.setup.target_height = self._length(numbers[0]) or 0
        elif kind == "04" and any(numbers):
            self._unapplied.add("collimation")
        elif kind == "05" and self._corrects_for_air:
            self._unapplied.add("pressure and temperature")
        elif kind == "06":
            if numbers[0] is not None and numbers[0] <= 0:
                raise RecordError("the scale factor is not above zero")
            job.scale = numbers[0] or 1
            job.unreadable.discard("scale factor")
        elif kind == "07":
            job.backsight(record.names[1], *map(self._angle, numbers))
        elif kind == "12":
            is_bad = self.header.name_width == 16 and text[26:27] == "2"
            self._bad_shots = int(text[20:23]) if is_bad and text[20:23].strip().isdecimal() else 0
        elif text[:5] in _NOTED_UNITS:
            self.header = replace(self.header, unit=_NOTED_UNITS[text[:5]])
        elif text.startswith("13CP"):
            # SDR2x has no room for these in the job's record.
            if re.match(r"C and R crn: *Y", text[4:]):
                job.refraction = 0.14
            job.to_sea_level |= bool(re.match(r"Sea level crn: *Y", text[4:]))
            self._corrects_for_air |= bool(re.match(r"Atmos crn: *Y", text[4:]))

    def _begin_job(self, text: str) -> None:
        name, options = text[4:20].strip(), text[20:].rstrip()
        if name != self.job.name and self.job.name:
            was_used = self.job.setup.station or self.job.setup.on_grid or self.job.setup.fault
            self.job, self._unapplied = Job(), set()
            self.job.setup.fault = "the shot's job has no station before it" if was_used else ""
        self.job.name = name
        if re.fullmatch("[12]{6}", options):
            self._corrects_for_air, self.job.to_sea_level = options[2] == "2", options[5] == "2"
            refraction = 0.14 if options[4] == "1" else 0.2
            self.job.refraction = refraction if options[3] == "2" else None

    def _instrument(self, text: str) -> None:
        self.job.from_horizon, has_offsets = instrument_of(text)
        self.job.unreadable.discard("instrument record")
        if has_offsets:
            self._unapplied.add("the prism constant or offsets")

    def _position(self, record: Record) -> Reading | None:
        if self._fault:
            raise UnsoundShotError(self._fault)
        name, is_recorded = record.names[-1], record.kind in ("08", "26")
        identity = Identity(self.job.name, name, _COORDINATES if is_recorded else _CORRECTED)
        if is_recorded:
            place: Place | None = self._recorded(record)
        elif record.kind == "11":
            place = self._reduced(record)
        else:
            place, identity = self._observed(record, identity)
        if place is None:
            return None
        if self.header.unit is None and not self._has_warned:
            self._has_warned = True
            warn(
                "No header came before the records, so they are taken to have northings first, "
                "angles in degrees, and lengths in the study's unit."
            )
        is_worked_out = name == self._last.name and identity.standing > self._last.standing
        self._last = replace(identity, revises=is_worked_out or record.derivation in ("MC", "AJ"))
        fields = {
            "label": name,
            "code": record.code,
            "position": "recorded" if is_recorded else "reduced",
            "derivation": record.derivation.strip(),
        }
        return Reading(*place, fields=fields, unit=self.header.unit, identity=self._last)

    def _recorded(self, record: Record) -> Place:
        place, name = self._place(record), record.names[0]
        if place is None:
            raise RecordError("it has no position")
        if record.derivation == "AJ" and name in self.job.occupied:
            warn(
                f"Station {name!a} was adjusted after shots were taken from it, and they "
                "have not moved with it. To have them move, send the job in POS view."
            )
        self.job.setup.on_grid, self.job.points[name] = True, place
        return place

    def _reduced(self, record: Record) -> Place | None:
        (source, target), bearing = record.names, self._angle(record.numbers[0])
        level, rise = map(self._length, record.numbers[1:])
        if bearing is None:
            raise RecordError("the shot lacks an angle")
        if level is None or record.derivation == "KI":
            self.job.bearings[source, target] = bearing
        # An inverse is worked out between two points that the job has already.
        if level is None or record.derivation == "IN":
            return None
        return self.job.reduced(source, bearing, level, rise)

    def _observed(self, record: Record, identity: Identity) -> tuple[Place | None, Identity]:
        job, (source, target) = self.job, record.names
        slope = self._length(record.numbers[0]) or 0
        zenith, circle = map(self._angle, record.numbers[1:])
        is_raw = record.derivation != "MC"
        if is_raw and self._bad_shots:
            self._bad_shots -= 1
            raise UnsoundShotError("the shot's set is marked as bad")
        if is_raw and zenith is not None and job.from_horizon:
            zenith = math.pi / 2 - zenith
        level = slope * math.sin(zenith or 0)
        face = 2 if (math.sin(zenith) < 0 if zenith else record.derivation == "F2") else 1
        if is_raw and circle is not None:
            is_backsight = job.orients(source, target, circle - math.pi * (face - 1), abs(level))
            if is_backsight and not slope:
                return None, identity
        if zenith is None or circle is None:
            raise RecordError("the shot lacks an angle")
        if slope <= 0:
            raise RecordError(NO_DISTANCE)
        identity = replace(identity, tolerance=identity.tolerance + slope / 1000)
        if not is_raw:
            return job.corrected(source, slope, zenith, circle), identity
        place = job.raw(source, slope, zenith, circle)
        while self._unapplied:
            warn(
                f"The job's correction for {min(self._unapplied)} is not applied to its raw "
                "shots. To have it applied, send the job in POS or MC view."
            )
            self._unapplied.remove(min(self._unapplied))
        return place, replace(identity, standing=_RAW, setup=job.setup.number, face=face)

    def _place(self, record: Record) -> Place | None:
        first, second, height = map(self._length, record.numbers[:3])
        if first is None or second is None:
            return None
        return (second, first, height) if self.header.north_first else (first, second, height)

    def _length(self, number: float | None) -> float | None:
        return None if number is None else number * UNITS[self.header.unit or "m"]

    def _angle(self, number: float | None) -> float | None:
        return None if number is None else number / self.header.circle * math.tau
