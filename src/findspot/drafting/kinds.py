"""Deciding whether rows are finds, samples or squares, which sets what is worth asking of them."""

from pathlib import Path

import numpy as np

from findspot.core.units import metres_in
from findspot.deriving.combining import combine
from findspot.drafting import vocabulary as known
from findspot.drafting.columns import Columns
from findspot.drafting.hints import Hints, spelt
from findspot.drafting.inputs import Input
from findspot.drafting.layout import are_apart, places_of, square_side
from findspot.drafting.shots import guess_objects
from findspot.drafting.vocabulary import says
from findspot.readers.formats import INSTRUMENTS

_LARGEST_SQUARE = 5
_FEWEST_SHAPES = 10


def recognise(one: Input, hints: Hints) -> None:
    """Settle an input's kind, and add the settings that it needs."""
    if reason := _why_notation(one, hints):
        one.give_up(f"{reason}. To analyse it, name it with --layer.")
        return
    columns = one.columns()
    if one.kind == "polygons":
        _recognise_shapes(one, columns, hints)
    elif one.kind == "points":
        _recognise_points(one, columns, hints)
    if columns.label and "label" not in one.frame.attrs and "objects" not in one.options:
        one.options["label"] = columns.label


def together(inputs: list[Input]) -> list[Input]:
    """Where a file keeps each kind of find on a layer of its own, all of them as one data set."""
    layers: dict[Path, list[Input]] = {}
    for one in inputs:
        if (
            one.kind == "points"
            and "layer" in one.options
            and says(one.name, known.FINDS - {"find"})
        ):
            layers.setdefault(one.path, []).append(one)
    wholes = []
    for path, parts in layers.items():
        if len(parts) > 1:
            frame = combine({one.name: one.frame for one in parts})
            remark = "The layers of finds together, with each one's name as the type."
            wholes.append(Input(path, "all_finds", "", {}, "points", frame, [remark], parts=parts))
    return wholes


def _why_notation(one: Input, hints: Hints) -> str | None:
    """The evidence that one layer among others shows the recording, and not what was found."""
    if one.kind != "points" or one.format != "layer" or "layer" not in one.options or hints.layer:
        return None
    is_text = "Entity" in one.frame and one.frame["Entity"].isin(["TEXT", "MTEXT"]).all()
    are_objects = says(one.name, known.FINDS | known.FEATURES)
    if is_text and (not are_objects or says(one.name, {"label", "text", "number", "no", "nr"})):
        return "it holds only labels"
    if known.MARKS.search(one.name) and not are_objects:
        return "it is named as survey marks"
    return None


def _recognise_shapes(one: Input, columns: Columns, hints: Hints) -> None:
    if hints.kind not in (None, "points") or spelt(one.frame, *hints.value):
        return
    are_units = columns.counts or columns.assays or says(one.name, known.SAMPLES | known.SQUARES)
    are_finds = says(one.name, known.FINDS)
    are_features = (
        len(one.frame) >= _FEWEST_SHAPES
        and (says(one.name, known.FEATURES) or not says(one.name, known.PLACES - {"site"}))
        and are_apart(one.frame.geometry.to_numpy())
    )
    is_guess = (are_finds or are_features) and not are_units
    if (hints.kind or is_guess) and one.attempt(centroids=True):
        one.kind = "points"
        one.remarks.append("Each shape is taken as a point. Remove `centroids` to keep the shapes.")


def _recognise_points(one: Input, columns: Columns, hints: Hints) -> None:
    named = spelt(one.frame, *hints.objects)
    if named and len(named) == len(hints.objects):
        one.attempt(objects=named)
        return
    points = places_of(one.frame)[:, :2]
    are_distinct = len(np.unique(points, axis=0)) >= 0.95 * len(points)
    side = square_side(points) if are_distinct else None
    side = hints.cell * metres_in(one.options.get("units", "m")) if hints.cell else side
    if side and (hints.cell or (not hints.kind and _are_squares(one, columns, side))):
        _as_cells(one, points, side)
    elif hints.kind == "samples" or (not hints.kind and spelt(one.frame, *hints.value)):
        one.kind = "samples"
    elif not hints.kind and (reason := _why_samples(one, columns, hints, are_distinct)):
        one.kind = "samples"
        one.remarks.append(f"Taken as samples, since {reason}. For finds, give --kind points.")
    elif (key := guess_objects(one.frame)) and one.attempt(objects=key):
        one.remarks.append(
            f"Rows with the same {' and '.join(key)} lie together, and are taken as shots of one "
            f"object: {len(points):,} shots of {len(one.frame):,}. If not, remove `objects`."
        )


def _is_named_as_samples(one: Input) -> bool:
    return says(one.name, known.SAMPLES) or any(says(name, known.SAMPLES) for name in one.frame)


def _are_squares(one: Input, columns: Columns, side: float) -> bool:
    are_samples = columns.assays or _is_named_as_samples(one) or says(one.name, {"pit", "core"})
    return one.format not in INSTRUMENTS and side <= _LARGEST_SQUARE and not are_samples


def _as_cells(one: Input, points: np.ndarray, side: float) -> None:
    anchor = "centre" if np.allclose(points / side % 1, 0.5) else "sw"
    if one.attempt(cell=side / metres_in(one.options.get("units", "m")), anchor=anchor):
        one.kind = "cells"
        one.remarks.append(
            f"The rows are read as {side:g} by {side:g} squares. Check `cell` and `anchor`."
        )


def _why_samples(one: Input, columns: Columns, hints: Hints, are_distinct: bool) -> str | None:
    """The evidence that someone chose the places, so that their pattern means nothing."""
    if spelt(one.frame, hints.type) or one.format in INSTRUMENTS:
        return None
    if are_distinct and columns.layout.is_designed:
        return "they are evenly spaced"
    if not columns.values or says(one.name, known.FINDS | known.FEATURES | {"site"}):
        return None
    value = columns.values[0]
    if _is_named_as_samples(one) and (columns.assays or not columns.has_named_type):
        return f"they are called so, and hold {value}"
    if len(columns.assays) > columns.has_named_type:
        return f"{value} is a measurement of soil"
    if columns.has_named_type or not are_distinct:
        return None
    if columns.counts:
        return f"{value} is a count"
    things = known.TRAITS | known.FINDS | known.FEATURES | {"site", "name"}
    if not columns.type and not any(says(name, things) for name in one.frame):
        return f"they hold a number, {value}, and nothing that describes a find"
    return None
