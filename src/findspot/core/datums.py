"""Reporting a change of datum, which moves every position by an amount known only roughly."""

import re
import warnings

import numpy as np
import pyproj
import shapely
from pyproj.transformer import AreaOfInterest, TransformerGroup

from findspot.core.notes import Note, report

DATUM_SHIFT = "datum shift"
_SAMPLE = 2000
# A shift matters once its error is this share of the distance between neighbours.
_SHARE = 0.1


def report_shift(
    transformer: pyproj.Transformer,
    systems: tuple[pyproj.CRS, pyproj.CRS],
    position: np.ndarray,
    placed: np.ndarray,
) -> None:
    """Name the shift that is used at a `position`, and warn if it is coarse beside the data.

    `placed` holds the coordinates in the second of the two systems.
    """
    transformer.transform(position[0], position[1])
    used = _last_used(transformer)
    steps = [one for one in used.operations or () if one.type_name != "Conversion"]
    names = [one.name for one in steps] if used.operations else [used.description]
    is_ballpark = "ballpark" in used.description.casefold()
    if not is_ballpark and (not names or used.accuracy == 0):
        return
    shift = f"Datum shift: {' + '.join(names)}"
    if is_ballpark:
        fault = "heights may be tens" if _only_heights(names) else "positions may be hundreds"
        message = f"{shift}, of unknown accuracy: {fault} of metres out."
    elif used.accuracy < 0:
        message = f"{shift}, of unknown accuracy."
    else:
        message = f"{shift}, accurate to {used.accuracy:g} m."
        spacing = _spacing(placed) * systems[1].axis_info[0].unit_conversion_factor
        if used.accuracy <= _SHARE * spacing:
            report(Note("information", message, reason=DATUM_SHIFT))
            return
        message += (
            f" Neighbouring positions are {spacing:.2g} m apart, so they may be misplaced against "
            "other inputs."
        )
    remedy = _remedy(
        systems, position, np.inf if is_ballpark or used.accuracy < 0 else used.accuracy
    )
    report(Note("warning", f"{message} {remedy}", reason=DATUM_SHIFT))


def _last_used(transformer: pyproj.Transformer) -> pyproj.Transformer:
    try:
        return transformer.get_last_used_operation()
    except pyproj.exceptions.ProjError:
        return transformer


def _only_heights(names: list[str]) -> bool:
    return all("vertical" in name for name in names if re.search("(?i)ballpark", name))


def _remedy(systems: tuple[pyproj.CRS, pyproj.CRS], position: np.ndarray, accuracy: float) -> str:
    """How to get the grid of a better shift for this place, if PROJ knows of one."""
    geodetic = systems[0].geodetic_crs or systems[0]
    to_degrees = pyproj.Transformer.from_crs(systems[0], geodetic, always_xy=True)
    longitude, latitude = to_degrees.transform(position[0], position[1])
    longitude = (longitude + 180) % 360 - 180
    area = AreaOfInterest(longitude, latitude, longitude, latitude)
    with warnings.catch_warnings(action="ignore"):
        group = TransformerGroup(*systems, always_xy=True, area_of_interest=area)
    for better in sorted(group.unavailable_operations, key=lambda one: one.accuracy):
        grids = [grid for grid in better.grids if not grid.available]
        if grids and 0 <= better.accuracy < accuracy and all(grid.url for grid in grids):
            commands = " and ".join(f"`pyproj sync --file {grid.short_name}`" for grid in grids)
            return (
                f"For {better.accuracy:g} m, get the grid with {commands}, and rerun with "
                "`-- --forceall`; or keep every input on one datum."
            )
    return (
        "PROJ knows of no better grid that `pyproj sync` can fetch. Keep every input on one datum, "
        "or place this one by `control` points."
    )


def _spacing(points: np.ndarray) -> float:
    """The usual distance from a position to the next."""
    distinct = np.unique(points[: 25 * _SAMPLE], axis=0)
    if len(distinct) < 2:
        return np.inf
    marks = shapely.points(distinct)
    distances = shapely.STRtree(marks).query_nearest(
        marks[:: 1 + len(marks) // _SAMPLE], exclusive=True, return_distance=True
    )[1]
    return float(np.median(distances))
