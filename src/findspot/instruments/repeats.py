"""One point from the several records that describe it."""

import math
from collections import defaultdict
from dataclasses import replace
from statistics import fmean

from findspot.instruments.drawing import Mark
from findspot.instruments.records import Identity, Reading

# A name that is on more points than this is not being used to tell points apart.
_NAMESAKES = 20


class Repeats:
    """Finds the earlier point that a record describes again."""

    def __init__(self) -> None:
        self._places: dict[tuple[str, str], list[int]] = defaultdict(list)

    def earlier(self, marks: list[Mark], reading: Reading, anywhere: bool) -> int | None:
        """Its place among the marks. If there is none, the reading is noted as the next mark."""
        key = name_of(reading)
        if key is None or reading.identity is None:
            return None
        # An `undo` may have taken some away.
        namesakes = [
            at
            for at in reversed(self._places[key][-_NAMESAKES:])
            if at < len(marks) and name_of(marks[at].reading) == key
        ]
        found = [at for at in namesakes if agree(marks[at].reading, reading)]
        if anywhere or reading.identity.revises:
            found += namesakes
        if not found:
            self._places[key].append(len(marks))
        return next(iter(found), None)


def name_of(reading: Reading) -> tuple[str, str] | None:
    """A point's job and name, if it has a name."""
    identity = reading.identity
    return (identity.job, identity.name) if identity and identity.name else None


def agree(one: Reading, other: Reading) -> bool:
    """Whether two readings are as close as two shots of one point would be."""
    rise = 0 if one.z is None or other.z is None else one.z - other.z
    tolerance = max(_identity(one).tolerance, _identity(other).tolerance)
    return math.hypot(one.x - other.x, one.y - other.y, rise) <= tolerance


def merged(old: Mark, new: Mark) -> Mark:
    """Sokkia's rule: the latest record stands, but no observation overrides coordinates."""
    marks = (*(old.described_by or [old]), new)
    best = max(reversed(marks), key=lambda mark: _identity(mark.reading).standing)
    filled = {key: value for key, value in best.fields.items() if value != ""}
    fields = old.fields | filled | {"label": old.fields["label"]}
    reading = _mean_of_faces(best.reading, [mark.reading for mark in marks])
    return replace(best, reading=reading, fields=fields, described_by=marks)


def _mean_of_faces(best: Reading, readings: list[Reading]) -> Reading:
    """Shots on both faces from one set-up are averaged, which cancels the telescope's errors."""
    setup = _identity(best).setup
    alike = [one for one in readings if _identity(one).setup == setup and agree(one, best)]
    faces = [[one for one in alike if _identity(one).face == face] for face in (1, 2)]
    if not _identity(best).face or not all(faces):
        return best

    def mean(axis: str) -> float:
        return fmean(fmean(getattr(one, axis) for one in face) for face in faces)

    has_heights = all(one.z is not None for face in faces for one in face)
    return replace(best, x=mean("x"), y=mean("y"), z=mean("z") if has_heights else best.z)


def _identity(reading: Reading) -> Identity:
    return reading.identity or Identity("", "")
