"""Placing the observations of one SDR job. Lengths are in metres, and angles in radians."""

import math
from dataclasses import dataclass, field

from findspot.core.notes import warn
from findspot.instruments.records import RecordError, UnsoundShotError
from findspot.instruments.stations import NO_DISTANCE, Place, Setup, offset

_EARTH_RADIUS = 6_371_000
# A circle that is this close to a known point's bearing was set to read bearings.
_ALREADY_ORIENTED = math.radians(0.1)


@dataclass
class Job:
    """A job's settings, known points and present set-up."""

    name: str = ""
    setup: Setup = field(default_factory=Setup)
    scale: float = 1
    from_horizon: bool = False
    # The coefficient of refraction, where curvature and refraction are corrected for.
    refraction: float | None = None
    to_sea_level: bool = False
    # What to add to the horizontal circle, once a backsight has said.
    orientation: float | None = None
    points: dict[str, Place] = field(default_factory=dict)
    bearings: dict[tuple[str, str], float] = field(default_factory=dict)
    # The settings that could not be read, by name.
    unreadable: set[str] = field(default_factory=set)
    occupied: set[str] = field(default_factory=set)
    _was_turned: bool = False

    def stand(self, name: str, place: Place | None, height: float) -> None:
        """Set up over a point. A station with no coordinates may be a point that has some."""
        place = place or self.points.get(name)
        self.setup.stand(name, place, "" if place else "the shot's station has no coordinates")
        self.setup.instrument_height = height
        self._was_turned, self.orientation = bool(self.orientation), None
        self.unreadable.discard("backsight")
        if place:
            self.points[name] = place

    def backsight(self, target: str, bearing: float | None, circle: float | None) -> None:
        """Orient the circle."""
        bearing = self._bearing_to(target) if bearing is None else bearing
        if bearing is None:
            warn("A backsight has no azimuth, so it is taken to be due north of its station.")
        self.orientation = (bearing or 0) - (circle or 0)
        self.unreadable.discard("backsight")

    def orients(self, source: str, target: str, circle: float, level: float) -> bool:
        """Where no backsight is recorded, a sight along a known bearing is one. Says if it was."""
        setup = self.setup
        if self.orientation is not None or source != setup.name or setup.station is None:
            return False
        if (source, target) in self.bearings:
            self.backsight(target, None, circle)
            return True
        bearing = self._bearing_to(target)
        if bearing is None or setup.shots:
            return False
        distance = math.dist(setup.station[:2], self.points[target][:2])
        is_there = not level or math.isclose(level, distance, rel_tol=0.002, abs_tol=0.1)
        if is_there and abs(math.remainder(bearing - circle, math.tau)) > _ALREADY_ORIENTED:
            warn(
                f"Station {source!a} has no backsight record, so it was oriented by its "
                f"first shot, to the known point {target!a}."
            )
            self.backsight(target, bearing, circle)
            return True
        return False

    def raw(self, source: str, slope: float, zenith: float, circle: float) -> Place:
        """The place of a shot as it was observed, between the telescope and the target."""
        self._require("instrument record", "backsight", "scale factor")
        origin = self._station(source)
        if self.orientation is None and self._was_turned:
            self._was_turned = False
            warn(f"Station {source!a} has no backsight, so its angles are taken as azimuths.")
        rise = self.setup.between_marks(slope * math.cos(zenith))
        return self._on_grid(
            origin, circle + (self.orientation or 0), slope * math.sin(zenith), rise
        )

    def corrected(self, source: str, slope: float, zenith: float, bearing: float) -> Place:
        """The place of a shot that runs from mark to mark, along a bearing."""
        self._require("scale factor")
        level, rise = slope * math.sin(zenith), slope * math.cos(zenith)
        return self._on_grid(self._mark(source), bearing, level, rise)

    def reduced(self, source: str, bearing: float, level: float, rise: float | None) -> Place:
        """The place at the end of a line that is already on the grid."""
        if not level:
            raise RecordError(NO_DISTANCE)
        return offset(self._mark(source), bearing, level, rise)

    def _on_grid(self, origin: Place, bearing: float, level: float, rise: float | None) -> Place:
        if self.refraction is not None and rise is not None:
            rise += (1 - self.refraction) * level**2 / (2 * _EARTH_RADIUS)
        if self.to_sea_level:
            level *= 1 - ((origin[2] or 0) + (rise or 0) / 2) / _EARTH_RADIUS
        return offset(origin, bearing, level * self.scale, rise)

    def _require(self, *settings: str) -> None:
        for setting in settings:
            if setting in self.unreadable:
                raise UnsoundShotError(f"the shot's {setting} could not be read")

    def _station(self, source: str) -> Place:
        setup = self.setup
        if source and setup.name and source != setup.name:
            raise UnsoundShotError("the shot is from a station whose record is missing")
        origin = setup.origin()
        setup.name = setup.name or source
        self.occupied.add(source)
        return origin

    def _mark(self, source: str) -> Place:
        """Lines between marks need no set-up, so they may start at any known point."""
        if source != self.setup.name and source in self.points and not self.setup.fault:
            return self.points[source]
        return self._station(source)

    def _bearing_to(self, target: str) -> float | None:
        station, point = self.setup.station, self.points.get(target)
        if (self.setup.name, target) in self.bearings:
            return self.bearings[self.setup.name, target]
        if station is None or point is None or station[:2] == point[:2]:
            return None
        return math.atan2(point[0] - station[0], point[1] - station[1])
