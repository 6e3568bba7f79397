"""The step that runs a method, through the same function that the library offers."""

from pathlib import Path
from typing import Any

import findspot
from findspot.core.notes import collecting
from findspot.steps.jobs import Order
from findspot.steps.store import keep, needed
from findspot.study.methods import METHODS


def analyse(order: Order, target: Path) -> None:
    """Put the named data sets, boundaries and results in place of their names, and call it."""
    method, options = order.settings["method"], dict(order.settings["options"])
    for key, section in METHODS[method].settings.reference_fields().items():
        if options.get(key):
            options[key] = _fetch(order, section, options[key])
    with collecting():
        result = getattr(findspot, method)(options.pop("data", None), name=order.name, **options)
    keep(order, target, result, result.notes)


def _fetch(order: Order, section: str, names: str | list[str]) -> Any:
    if isinstance(names, str):
        return needed(order, section, names)
    return {name: needed(order, section, name) for name in names}
