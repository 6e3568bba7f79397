"""Looking at a user's files, to see how each can be read."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import shapely

from findspot.core.errors import FindspotError, listing
from findspot.core.plausibility import LONGITUDE, belongs
from findspot.core.projection import parse_crs
from findspot.core.text import fold
from findspot.core.units import metres_in
from findspot.drafting.columns import Columns
from findspot.drafting.hints import Hints, spelt
from findspot.drafting.layout import places_of
from findspot.drafting.positions import are_degrees, guess_positions, stated_units
from findspot.drafting.vocabulary import FEATURES, FINDS, OUTLINE, says
from findspot.instruments.log import replay
from findspot.readers.files import read_data
from findspot.readers.formats import format_of
from findspot.readers.layers import layer_names, read_layer
from findspot.readers.limits import check_size, naming
from findspot.readers.tables import read_table
from findspot.readers.workbooks import sheet_names
from findspot.study.messages import validated
from findspot.study.sources import DataOptions, FileOptions
from findspot.study.tables import TableOptions

_DEGREES = {"crs": "EPSG:4326"}


@dataclass
class Input:
    """One layer or sheet, and the settings that read it.

    Its kind is `points`, `cells`, `samples`, `polygons`, `lines`, `outline`, `table` (which has
    no positions) or `unused`, and then its last remark says why.
    """

    path: Path
    name: str
    format: str
    options: dict[str, Any]
    kind: str = "unused"
    frame: Any = None
    remarks: list[str] = field(default_factory=list)
    headings: list[str] = field(default_factory=list)
    tallies: dict[str, dict[str, Any]] = field(default_factory=dict)
    parts: list["Input"] = field(default_factory=list)

    def read(self, **options: Any) -> None:
        """Read it again with more settings, which are kept only if they work."""
        self.frame = read_data(self.path, validated(DataOptions, self.options | options))
        self.options = self.options | options

    def attempt(self, **options: Any) -> bool:
        """Whether it could be read with more settings. If not, a remark says why."""
        try:
            self.read(**options)
        except FindspotError as error:
            self.remarks.append(f"`{next(iter(options))}` was left out. {self.cause(error)}")
            return False
        return True

    def give_up(self, reason: object) -> None:
        """Leave it out of the study."""
        self.kind = "unused"
        self.remarks.append(f"Not used: {self.cause(reason)}")

    def cause(self, error: object) -> str:
        """A message without the file's name."""
        return str(error).removeprefix(f"{self.path.name}: ")

    def columns(self) -> Columns:
        """Guesses at what the columns hold."""
        named = [self.options.get(key) for key in ("x", "y", "z", "depth", "grid_reference")]
        made = ["shots", *self.options["objects"]] if "objects" in self.options else []
        return Columns(self.frame, set(spelt(self.frame, *named, *made)))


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
    for one in found:
        try:
            with naming(path):
                _open(one, hints)
        except FindspotError as error:
            one.give_up(one.cause(error))
    return found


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
        _open_table(one, hints)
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


def _open_table(one: Input, hints: Hints) -> None:
    """Take the first pair of columns that can be read."""
    table = read_table(one.path, validated(TableOptions, one.options))[0]
    one.headings, reading = list(table), one.options
    if table.empty:
        raise FindspotError("it has no rows.")
    positions, errors = guess_positions(table, hints), []
    for position in positions:
        try:
            one.options = reading
            _place(one, position, hints)
        except FindspotError as error:
            errors.append(error)
        else:
            if errors:
                passed = listing(list(positions[0].values())[:2])
                one.remarks.append(f"{passed} could not place the rows. {one.cause(errors[0])}")
            return
    if errors:
        one.options = reading | positions[0]
        raise errors[0]
    one.kind, one.frame = "table", table


def _place(one: Input, position: dict[str, Any], hints: Hints) -> None:
    heights = {key: position[key] for key in ("z", "depth") if key in position}
    flat = {key: name for key, name in position.items() if key not in heights}
    stated = parse_crs(hints.crs)
    if "x" not in flat:
        one.read(**flat)
    elif stated is not None and stated.is_geographic:
        one.read(**flat, crs=hints.crs)
    elif says(flat["x"], LONGITUDE) and (stated or not hints.crs):
        one.read(**flat, **_DEGREES)
    else:
        one.read(**flat, crs="local")
    if heights:
        one.attempt(**heights)
    if one.options.get("crs") == "local":
        _choose_system(one, hints)


def _choose_system(one: Input, hints: Hints) -> None:
    """For a table whose columns' names do not give it. The study's own system needs no key."""
    places, stated = places_of(one.frame), parse_crs(hints.crs)
    if hints.crs and (stated is None or belongs(stated, np.median(places[:, :2], axis=0))):
        one.read(crs=hints.crs)
    elif are_degrees(places) and not hints.units:
        one.read(**_DEGREES)
        one.remarks.append(
            f"A guess: {one.options['x']} and {one.options['y']} look like longitude and latitude, "
            "and are read as WGS 84 degrees. If they are a site grid, give --crs local."
        )
    elif hints.crs:
        one.read(crs=hints.crs)
    else:
        del one.options["crs"]
        try:
            one.read(**({} if hints.units else stated_units(one.options)))
        except FindspotError:
            one.options["crs"] = "local"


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
        one.options |= {"crs": "local"} if is_drawing else _DEGREES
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
