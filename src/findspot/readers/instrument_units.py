"""Bringing a total station's lengths, which are decoded as metres, to the unit that is wanted."""

import math

from findspot.core.errors import FindspotError
from findspot.core.notes import inform, warn
from findspot.core.projection import metres_per_unit, parse_crs
from findspot.core.units import metres_in
from findspot.instruments.records import UNITS, Reading
from findspot.readers.placing import Setting
from findspot.study.sources import FileOptions

# For each unit that records state: what to divide their x and y by, and their heights.
Sizes = dict[str | None, tuple[float, float]]
# The two feet differ by 2 parts in a million, which is a centimetre at this many metres.
_FAR = 5000


def unit_sizes(readings: list[Reading], options: FileOptions, setting: Setting) -> Sizes:
    """Lengths are left in `units` and `z_units`, to be converted as any file's are.

    Without those, they are brought to the unit of their system, or else the study's.
    """
    stated = sorted({one.unit for one in readings if one.unit})
    if not stated:
        return {}
    crs = parse_crs(options.crs or setting.crs)
    try:
        flat = metres_per_unit(crs) if crs else metres_in(setting.units)
    except FindspotError:
        warn(f"The length of the study's unit, {setting.units}, is not known, so these are metres.")
        flat = 1
    height = crs.axis_info[2].unit_conversion_factor if crs and len(crs.axis_info) > 2 else flat
    named = options.units, getattr(options, "z_units", None) or options.units
    flat = metres_in(named[0]) if named[0] else flat
    height = metres_in(named[1]) if named[1] else height
    sizes: Sizes = {
        unit: (_size(unit, flat, named[0]), _size(unit, height, named[1])) for unit in stated
    }
    for unit in stated:
        if not options.units and not math.isclose(sizes[unit][0], UNITS[unit]):
            factor = UNITS[unit] / sizes[unit][0]
            inform(f"The instrument's lengths are in {unit}, and were multiplied by {factor:.7g}.")
        for name in {one for one in named if one and _overrides(unit, metres_in(one))}:
            warn(
                f"The instrument says that its lengths are in {unit}, but they are read as {name}."
            )
    is_far = any(one.unit == "feet" and math.hypot(one.x, one.y) > _FAR for one in readings)
    if is_far and not _is_foot(flat):
        warn(
            "The feet are taken as international. Give `units: US ft` or `units: ft` to say which."
        )
    return sizes


def _size(stated: str, wanted: float, named: str | None) -> float:
    """A foot of no stated kind is the foot that is wanted."""
    is_as_written = (named and _overrides(stated, wanted)) or (
        stated == "feet" and _is_foot(wanted)
    )
    return UNITS[stated] if is_as_written else wanted


def _overrides(stated: str, named: float) -> bool:
    """`units: m` overrides nothing, since 0.1.0 needed it to convert any instrument's lengths."""
    agrees = _is_foot(named) if stated == "feet" else math.isclose(named, UNITS[stated])
    return named != 1 and not agrees


def _is_foot(metres: float) -> bool:
    return math.isclose(metres, UNITS["feet"], rel_tol=1e-4)
