"""Units of length."""

from findspot.core.errors import FindspotError, suggestion

METRES = {
    "m": 1.0,
    "dm": 0.1,
    "cm": 0.01,
    "mm": 0.001,
    "km": 1000.0,
    "ft": 0.3048,
    "US ft": 1200 / 3937,
    "in": 0.0254,
    "yd": 0.9144,
}
_SPELLINGS = {
    "m": "metre metres meter meters",
    "dm": "decimetre decimetres decimeter decimeters",
    "cm": "centimetre centimetres centimeter centimeters",
    "mm": "millimetre millimetres millimeter millimeters",
    "km": "kilometre kilometres kilometer kilometers",
    "ft": "foot feet",
    "US ft": "us-ft ftus",
    "in": "inch inches",
    "yd": "yard yards",
}


def metres_in(unit: str) -> float:
    """The length of a unit, in metres."""
    for name, spellings in _SPELLINGS.items():
        if unit.casefold() in (name.casefold(), *spellings.split()):
            return METRES[name]
    raise FindspotError(f"The length of the unit '{unit}' is not known. {suggestion(unit, METRES)}")
