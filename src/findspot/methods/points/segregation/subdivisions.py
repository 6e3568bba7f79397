"""Dividing an excavation into subregions and horizontal slices."""

from collections.abc import Iterator

import numpy as np

from findspot.core.coordinates import point_coordinates, with_heights
from findspot.core.errors import FindspotError, TooLittleDataError
from findspot.core.notes import set_aside, warn
from findspot.methods.analysis import Task
from findspot.methods.points.segregation.settings import Segregation
from findspot.regions.inside import inside
from findspot.regions.region import Level, Region

MOST_SLICES = 500


def subdivide(task: Task, settings: Segregation) -> Iterator[Task]:
    """Each slice of each subregion, with its own part of the boundary."""
    for part in _subregions(task) if settings.subregions else [task]:
        yield from _slices(part, settings.slices) if settings.slices else [part]


def _subregions(task: Task) -> Iterator[Task]:
    whole: Region | None = task.inputs.get("boundary")
    points = point_coordinates(task.data)
    members = {name: one.contains(points) for name, one in task.inputs["subregions"].items()}
    set_aside(task.data, ~np.any(list(members.values()), axis=0), "in no subregion")
    for name, subregion in task.inputs["subregions"].items():
        if members[name].any() and (not whole or _overlap(whole, subregion)):
            region = whole.intersection(*subregion.levels) if whole else subregion
            yield task.subtask("stratum", name, task.data[members[name]], boundary=region)
        else:
            warn(f"The subregion '{name}' has no points inside the boundary, and was not analysed.")


def _overlap(one: Region, other: Region) -> bool:
    try:
        one.intersection(*other.levels)
    except TooLittleDataError:
        return False
    return True


def _slices(task: Task, thickness: float) -> Iterator[Task]:
    """Slices run between multiples of the thickness, and include their lower z."""
    region: Region | None = task.inputs.get("boundary")
    frame = inside(with_heights(task.data), region, 3)
    index = np.floor(np.round(point_coordinates(frame, 3)[:, 2] / thickness, 7))
    if region is not None:
        # A point on the very top of a level belongs to the slice below it.
        tops = [level.top / thickness for level in region.levels]
        bottoms = [level.bottom / thickness for level in region.levels]
        spans = zip(np.round(bottoms, 7), np.round(tops, 7), strict=True)
        index -= ~np.any([(index < top) & (index + 1 > bottom) for bottom, top in spans], axis=0)
    numbers = np.unique(index)
    if len(numbers) > MOST_SLICES:
        raise FindspotError(f"`slices: {thickness:g}` makes {len(numbers):,} slices. Thicken them.")
    for number in numbers:
        bottom, top = (round(edge * thickness, 10) + 0.0 for edge in (number, number + 1))
        part = region and region.intersection(Level(region.outline, bottom, top))
        label = f"z {bottom:g} to {top:g}"
        yield task.subtask("stratum", label, frame[index == number], boundary=part)
