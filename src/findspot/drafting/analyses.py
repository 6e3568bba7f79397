"""Asking each method whether it suits an input."""

from collections.abc import Iterator

import numpy as np

from findspot.core.errors import listing
from findspot.drafting.columns import Columns
from findspot.drafting.hints import Hints, spelt
from findspot.drafting.inputs import Input
from findspot.drafting.layout import places_of
from findspot.methods.sketch import FEWEST_SAMPLES, Sketch, Suggestion
from findspot.readers.formats import INSTRUMENTS
from findspot.study.registry import methods


def sketch_of(one: Input, boundary: str | None, hints: Hints) -> Sketch:
    """Choose the columns to analyse, and remark on the choice."""
    columns = one.columns()
    kind = next(iter(spelt(one.frame, hints.type)), None)
    if kind is None and one.parts:
        kind = one.frame.columns[0]
    # An instrument's other columns are about the measurement.
    is_credible = one.format not in INSTRUMENTS or columns.has_named_type
    if kind is None and is_credible and (kind := columns.type):
        one.remarks.append(f"{kind} is taken as the type. Name another with --type.")
    if columns.subdivisions and is_credible:
        one.remarks.append(
            f"Not taken as the type: {listing(columns.subdivisions)}. Each value has a part of the "
            "site to itself, so they would be sure to keep apart."
        )
    values = spelt(one.frame, *hints.value) or list(one.tallies) or columns.values
    stratum = columns.stratum
    if one.kind == "samples":
        values, stratum = values or spelt(one.frame, one.options.get("z")), _level(one, columns)
    found = Sketch(
        *(one.name, one.kind, one.frame, boundary, kind, next(iter(values), None)),
        size=columns.size,
        stratum=stratum,
        other_values=tuple(values[1:]),
    )
    if found.is_sampled and not hints.value:
        one.remarks.append(f"Mapped: {listing(values)}. Name other columns with --value.")
    elif one.kind == "samples" and not found.is_sampled:
        one.remarks.append(f"A map needs a --value at {FEWEST_SAMPLES} places or more.")
    return found


def _level(one: Input, columns: Columns) -> str | None:
    """The column that tells apart the samples from one hole, which would else be averaged."""
    holes = len(np.unique(places_of(one.frame)[:, :2], axis=0))
    if holes > 0.8 * len(one.frame):
        return None
    for name in spelt(one.frame, one.options.get("depth"), columns.stratum):
        sizes = one.frame[name].value_counts()
        if len(sizes) <= 20 and FEWEST_SAMPLES <= sizes.max() <= holes:
            return name
    return None


def suggest(sketch: Sketch) -> Iterator[Suggestion]:
    """Analyses of one data set, each safe to run as it stands."""
    for name, method in methods().items():
        suggestions = method.load("suggestion", "suggest", lambda _: [])(sketch)
        for ending, question, settings in suggestions:
            yield ending, question, {"method": name, **settings}
