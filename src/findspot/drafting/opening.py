"""Looking at a user's files, to see how each can be read."""

from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from findspot.core.errors import FindspotError
from findspot.core.plausibility import belongs
from findspot.core.projection import parse_crs
from findspot.core.text import fold
from findspot.core.units import metres_in
from findspot.drafting.hints import Hints, spelt
from findspot.drafting.inputs import DEGREES, Input
from findspot.drafting.layout import places_of
from findspot.drafting.positions import are_degrees
from findspot.drafting.tables import open_table
from findspot.drafting.vocabulary import FEATURES, FINDS, OUTLINE, says
from findspot.instruments.log import replay
from findspot.readers.formats import format_of
from findspot.readers.layers import layer_names, read_layer
from findspot.readers.limits import check_size, naming
from findspot.readers.neighbours import SeveralTablesError
from findspot.readers.workbooks import sheet_names
from findspot.study.messages import validated
from findspot.study.sources import FileOptions


def examine(path: Path, hints: Hints) -> list[Input]:
    """Every layer or sheet of a file, read as it stands."""
    try:
        with naming(path):
            check_size(path)
            kind = format_of(path)
            found = [
                Input(path, name, kind, options | hints.reading(kind))
                for name, options in _parts(path, kind, hints)
            ]
    except FindspotError as error:
        if not path.is_file():
            raise
        whole = Input(path, path.stem, "", {})
        whole.give_up(error)
        return [whole]
    return [opened for one in found for opened in _opened(one, hints)]


def _opened(one: Input, hints: Hints) -> list[Input]:
    """The input, once read; or one for each of the tables that stand side by side in it."""
    try:
        _open(one, hints)
    except SeveralTablesError as error:
        parts = (
            Input(one.path, f"{one.name}_{number}", one.format, one.options | {"range": cells})
            for number, cells in enumerate(error.ranges, start=1)
        )
        return [opened for part in parts for opened in _opened(part, hints)]
    except (FindspotError, OSError) as error:
        one.give_up(error)
    return [one]


def _parts(path: Path, kind: str, hints: Hints) -> Iterator[tuple[str, dict[str, Any]]]:
    key, names = "layer", []
    if kind == "layer":
        names = layer_names(path)
    elif kind == "workbook":
        key, names = "sheet", sheet_names(path)
    elif kind == "log":
        drawing = replay(path)[0].drawing
        rings = [name for name in ("inner", "outer") if drawing.rings[name][0]]
        names = ["points"] * bool(drawing.points) + rings
    wanted = {fold(name) for name in [*hints.layer, *hints.boundary]}
    is_chosen = not set(map(fold, names)).isdisjoint(map(fold, hints.layer))
    if len(names) > 1 or (names and (kind == "log" or fold(names[0]) in wanted)):
        for name in names:
            if not is_chosen or fold(name) in wanted:
                yield path.stem if name == "points" else name, {key: name}
    else:
        # A layer's name may say what the file's does not: `Trench`, in plan.dxf.
        telling = [name for name in names if says(name, FINDS | FEATURES) or OUTLINE.search(name)]
        yield telling[0] if telling and kind == "layer" else path.stem, {}


def _open(one: Input, hints: Hints) -> None:
    if one.format in ("text", "workbook"):
        open_table(one, hints)
    elif one.format == "layer":
        _open_layer(one, hints)
    else:
        one.read()
        if hints.crs and one.frame.crs is None:
            one.read(crs=hints.crs)
    if one.kind != "table":
        dimensions = shapely.get_dimensions(one.frame.geometry.to_numpy())
        one.kind = ("points", "lines", "polygons")[dimensions.max()]
    one.headings = list(one.frame)


def _open_layer(one: Input, hints: Hints) -> None:
    frame = read_layer(one.path, validated(FileOptions, one.options))
    if not len(frame):
        raise FindspotError("it has no features with a position.")
    crs, dimensions = parse_crs(frame.crs), shapely.get_dimensions(frame.geometry.to_numpy())
    if dimensions.any() and not dimensions.all():
        one.options["geometry"] = "points" if np.mean(dimensions == 0) >= 0.25 else "polygons"
    bounds = frame.total_bounds.reshape(2, 2)
    undeclared = frame.attrs.get("undeclared") and (
        np.ptp(bounds, axis=0).max() > 8 or np.abs(bounds).max() > 180
    )
    is_wrong = crs is not None and (undeclared or not belongs(crs, bounds.mean(axis=0)))
    if hints.crs and (crs is None or is_wrong or parse_crs(hints.crs) is None):
        one.options["crs"] = hints.crs
    elif crs is not None and is_wrong:
        one.options["crs"] = "local"
        one.remarks.append(
            f"Its coordinates do not suit {crs.name}, so they are taken as a site grid."
        )
    elif crs is None and not dimensions.any() and are_degrees(places_of(frame)):
        is_drawing = one.path.suffix.lower() == ".dxf"
        one.options |= {"crs": "local"} if is_drawing else DEGREES
        if not is_drawing:
            one.remarks.append("A guess: it is read as WGS 84 degrees. If not, give --crs.")
    one.read()
    if crs is None and not (hints.units or hints.crs):
        _trust_drawn_unit(one, frame.attrs.get("drawn_in"), bounds)
    if heights := spelt(one.frame, hints.z):
        one.attempt(z=heights[0])


def _trust_drawn_unit(one: Input, unit: str | None, bounds: np.ndarray) -> None:
    """Templates say millimetres whatever is drawn, so the plan's size must bear them out."""
    span = np.ptp(bounds, axis=0).max()
    is_site = (
        unit in ("mm", "cm") and span * metres_in(unit) > 2 and np.abs(bounds).max() < 10 * span
    )
    if is_site and one.attempt(units=unit):
        one.remarks.append(f"A guess: the drawing is in {unit}, as it says. Check `units`.")
