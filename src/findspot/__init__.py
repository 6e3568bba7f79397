"""Reproducible spatial analysis for archaeologists.

Each function is imported when it is first used, so that a job loads only what it needs.
"""

from importlib import import_module
from typing import Any

__version__ = "0.2.0"

_HOMES = {
    "FindspotError": "core.errors",
    "FindspotWarning": "core.notes",
    "Raster": "core.raster",
    "Result": "results",
    "boundary": "regions.boundaries",
    "clip": "regions.boundaries",
    "compare_interpolators": "surfaces.comparison",
    "combine": "readers.joining",
    "join_table": "readers.joining",
    "grid": "lattices.cells",
    "recode": "lattices.recoding",
    "simulate_points": "points.scatter",
    "count_points": "lattices.counting",
    "neighbour_graph": "lattices.graphs",
    "read_boundary": "readers.files",
    "read_points": "readers.files",
    "read_polygons": "readers.files",
    "save_hpgl": "figures.hpgl.canvas",
    "square_cells": "lattices.cells",
    "stack": "regions.boundaries",
}


def _homes() -> dict[str, str]:
    from findspot.study.methods import METHODS

    return _HOMES | {name: method.module for name, method in METHODS.items()}


def __getattr__(name: str) -> Any:
    if name == "__all__":
        return sorted(_homes())
    if not name.startswith("_") and name in (homes := _homes()):
        return getattr(import_module(f"findspot.{homes[name]}"), name)
    raise AttributeError(f"module 'findspot' has no attribute '{name}'")


def __dir__() -> list[str]:
    return sorted([*_homes(), "__version__"])
