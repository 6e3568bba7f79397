"""Telling the outline of an excavation from the things that were drawn inside it."""

import re

import numpy as np
import shapely

from findspot.core.errors import FindspotError
from findspot.drafting.hints import Hints
from findspot.drafting.inputs import Input
from findspot.drafting.layout import places_of
from findspot.drafting.vocabulary import FEATURES, FINDS, OUTLINE, SAMPLES, says
from findspot.readers.files import read_outline
from findspot.regions.boundaries import as_region
from findspot.study.messages import validated
from findspot.study.sources import OutlineOptions

_MOST_PARTS, _MOST_NAMED_PARTS = 8, 200


def find_outlines(inputs: list[Input], hints: Hints) -> None:
    """Mark the inputs that are outlines. If the user names some, no others are."""
    for one in sorted(inputs, key=lambda one: not OUTLINE.search(one.name)):
        if hints.is_boundary(one.path, one.name):
            try:
                _make_outline(one)
            except FindspotError as error:
                one.give_up(error)
        elif not hints.boundary and _is_outline(one, inputs):
            try:
                _make_outline(one)
            except FindspotError as error:
                one.remarks.append(f"It was not taken as an outline. {one.cause(error)}")


def _is_outline(one: Input, inputs: list[Input]) -> bool:
    if one.format == "log":
        return one.kind == "polygons"
    # `edge_of_excavation` is an outline, but `trench_2_pottery` is what was found in one.
    if says(one.name, FINDS | FEATURES | SAMPLES) and not re.search(r"(?i)bound|limit", one.name):
        return False
    named = bool(OUTLINE.search(one.name))
    if one.kind == "points":
        return _is_vertex_list(one, named)
    if named and len(one.frame) < _MOST_NAMED_PARTS:
        return len(one.frame) <= _MOST_PARTS or not one.columns().counts
    # Beside a layer that is named as the outline, other large shapes are phases or disturbances.
    beside = (other for other in inputs if other.path == one.path and other.kind == "outline")
    if any(OUTLINE.search(other.name) for other in beside):
        return False
    return one.kind == "polygons" and len(one.frame) <= _MOST_PARTS and _encloses(one, inputs)


def _encloses(one: Input, inputs: list[Input]) -> bool:
    """Whether a few polygons hold much of another input, or fill much of the whole plan."""
    area = shapely.union_all(one.frame.geometry.to_numpy())
    others = [
        other.frame for other in inputs if other is not one and other.frame.crs == one.frame.crs
    ]
    for frame in others:
        places = places_of(frame.iloc[:: 1 + len(frame) // 2000])
        holds = shapely.intersects_xy(area, places[:, 0], places[:, 1]).mean() > 0.3
        if holds and frame.area.sum() < area.area and len(frame) > 2:
            return True
    corners = np.reshape([frame.total_bounds for frame in (one.frame, *others)], (-1, 2))
    return bool(area.area > 0.25 * np.prod(np.ptp(corners, axis=0)))


def _is_vertex_list(one: Input, named: bool) -> bool:
    frame = one.frame
    if one.format not in ("text", "workbook") or not 3 <= len(frame) <= 5000:
        return False
    if (column := _ring_column(one)) and frame[column].notna().all():
        return named or all(_is_ring(places_of(part)) for _, part in frame.groupby(column))
    if not _is_ring(places_of(frame)):
        return False
    columns = one.columns()
    is_bare = not (columns.counts or columns.assays or columns.type)
    return is_bare and (named or (len(frame) > 12 and "z" not in one.options))


def _is_ring(places: np.ndarray) -> bool:
    """Scattered points, taken in order, all but never make a ring that does not cross itself."""
    ring = shapely.Polygon(places[:, :2] if len(places) >= 3 else None)
    return bool(ring.is_valid and ring.area > 0.2 * ring.convex_hull.area)


def _ring_column(one: Input) -> str | None:
    return next((name for name in one.frame if re.fullmatch(r"(?i)ring|part|polygon", name)), None)


def _make_outline(one: Input) -> None:
    options = {key: item for key, item in one.options.items() if key in OutlineOptions.model_fields}
    if one.kind == "points" and (ring := _ring_column(one)):
        options["ring"] = ring
    one.frame = as_region(read_outline(one.path, validated(OutlineOptions, options))).to_frame()
    one.kind, one.options = "outline", options
