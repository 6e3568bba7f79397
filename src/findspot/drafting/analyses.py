"""Choosing analyses that suit an input."""

from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from findspot.drafting import columns
from findspot.drafting.inputs import Input

# A name's ending, what the analysis asks, and its settings.
Suggestion = tuple[str, str, dict[str, Any]]
_FEWEST_POINTS, _FEWEST_SAMPLES = 10, 30
_MANY = 5000


def suggest(one: Input, boundary: str | None) -> Iterator[Suggestion]:
    """Analyses of one data set, each safe to run as it stands."""
    base: dict[str, Any] = {"data": one.name} | ({"boundary": boundary} if boundary else {})
    kind = columns.guess_type(one.frame)
    yield (
        "plan",
        "Where is everything?",
        {"method": "plan", **base} | ({"type": kind} if kind else {}),
    )
    if one.kind == "points":
        yield from _for_points(one, base, kind) if boundary else []
        return
    value = columns.guess_value(one.frame)
    if one.kind != "samples" and _touch(one):
        yield from _for_units(one, kind, value)
    if value and len(one.frame) >= _FEWEST_SAMPLES:
        yield from _for_samples(one, base, value)


def _for_points(one: Input, base: dict[str, Any], kind: str | None) -> Iterator[Suggestion]:
    count = len(one.frame)
    if count < _FEWEST_POINTS:
        return
    runs = {"simulations": 99 if count > _MANY else 999}
    typed = {"type": kind} if kind else {}
    yield (
        "nearest",
        "Are the points closer together than chance?",
        {"method": "nearest_neighbour", **base, **typed, **runs},
    )
    yield (
        "spacing",
        "And at larger scales?",
        {"method": "kth_neighbour", **base, "k": min(20, count // 4), **runs},
    )
    yield "density", "Where are they densest?", {"method": "density", **base}
    if kind:
        yield (
            "mixing",
            "Do the types keep apart?",
            {"method": "segregation", **base, **typed, **runs},
        )
    if size := columns.guess_size(one.frame):
        stratum = columns.guess_stratum(one.frame)
        settings = {"method": "gravity", "data": one.name, "size": size}
        yield (
            "gravity",
            "Which sites attract each site most?",
            settings | ({"by": stratum} if stratum else {}),
        )


def _touch(one: Input) -> bool:
    shapes = one.frame.geometry.to_numpy()
    return shapely.STRtree(shapes).query(shapes, "intersects").shape[1] > 2 * len(shapes)


def _transform(one: Input, value: str) -> dict[str, str]:
    values = one.frame[value]
    return {"transform": "log"} if values.min() >= 0 and values.skew() > 1 else {}


def _for_units(one: Input, kind: str | None, value: str | None) -> Iterator[Suggestion]:
    if kind:
        base = {"data": one.name, "class": kind, "order": 2}
        yield "joins", "Do neighbours share a class?", {"method": "join_counts", **base}
        yield (
            "clusters",
            "Where do the classes cluster?",
            {"method": "licd", "variant": "bivand", **base},
        )
    if value:
        settings = {"method": "moran", "data": one.name, "value": value, **_transform(one, value)}
        yield "moran", "Do neighbours have like values?", settings


def _for_samples(one: Input, base: dict[str, Any], value: str) -> Iterator[Suggestion]:
    settings: dict[str, Any] = {
        "method": "variogram",
        "data": one.name,
        "value": value,
        **_transform(one, value),
    }
    points = shapely.get_coordinates(shapely.centroid(one.frame.geometry.to_numpy()))
    # Where the samples lie in far-flung groups, the lags are kept within a group.
    sample = points[:: 1 + len(points) // 500]
    reach = np.median(
        np.sort(np.linalg.norm(sample[:, None] - sample, axis=2))[:, len(sample) // 10]
    )
    if reach < np.ptp(points, axis=0).max() / 20:
        settings["max_distance"] = float(f"{reach:.1g}")
    yield "variogram", "Over what distance are the values alike?", settings
    fitted = {"variogram": f"{one.name}_variogram"} | {
        key: base[key] for key in base if key == "boundary"
    }
    nearest = {"nearest": 32} if len(points) > 500 else {}
    yield "surface", "What lies between the samples?", {"method": "kriging", **fitted, **nearest}
    yield "advice", "Are the samples large and close enough?", {"method": "sampling", **fitted}
