"""Capture logs and instruments' downloads, as points or outlines."""

from itertools import islice
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from findspot.core.errors import FindspotError, counted, naming_rows, suggestion
from findspot.core.notes import Note, inform, report, warn
from findspot.instruments.devices import Choices
from findspot.instruments.drawing import Drawing, Mark
from findspot.instruments.log import replay
from findspot.instruments.repeats import agree, name_of
from findspot.instruments.session import Session
from findspot.readers.downloads import decoded, download, printable
from findspot.readers.instrument_units import Sizes, unit_sizes
from findspot.readers.placing import Setting
from findspot.regions.polygons import from_rings
from findspot.study.sources import FileOptions

_TABLETS = ("bitpad", "summagraphics", "gtco", "wacom")


def read_instrument(
    path: Path, kind: str, options: FileOptions, outline: bool, setting: Setting
) -> gpd.GeoDataFrame:
    """Replay a log or a download. Points are indexed by the line that they are on."""
    choices = Choices(options.station_codes, options.repeated_names, is_download=kind != "log")
    session = replay(path, choices)[0] if kind == "log" else download(path, kind, options, choices)
    drawing, device = session.drawing, session.recording.device if session.recording else ""
    layers = ["points"] * bool(drawing.points) + [
        name for name in ("outer", "inner") if drawing.rings[name][0]
    ]
    if not layers:
        raise FindspotError(f"It holds no usable position.{_first_faults(session)}")
    layer = options.layer or (layers[-1] if outline else layers[0])
    if layer not in layers:
        raise FindspotError(f"The log has no `layer: {layer}`. {suggestion(layer, layers)}")
    _report(session, device)
    rings = [drawing.points] if layer == "points" else _rings(drawing, layer)
    marks = [mark for ring in rings for mark in ring]
    sizes = unit_sizes([mark.reading for mark in marks], options, setting)
    # Sines differ in their last digit between machines, so coordinates are rounded.
    places = [_placed(drawing, ring, sizes, 10 if device == "nmea" else 6) for ring in rings]
    if layer == "points":
        frame = _points(marks, places[0], options.encoding)
    else:
        frame = gpd.GeoDataFrame(geometry=[from_rings([one[:, :2] for one in places])], index=[1])
    repeats = _report_repeats(marks, options)
    read = len(frame) + len(session.faults) + repeats
    inform(f"Read {layer} from a {device} device.", read=read)
    frame = frame.set_crs(4326 if device == "nmea" else None)
    frame.attrs["measured"] = True
    frame.attrs["caption"] = drawing.captions.get(layer, "")
    if "label" in frame:
        frame.attrs["label"] = "label"
    return frame


def _first_faults(session: Session) -> str:
    firsts: dict[str, int] = {}
    for fault in session.faults:
        firsts.setdefault(fault.reason, fault.record)
    said = (f" Line {line} was skipped, as {reason}." for reason, line in firsts.items())
    return "".join(islice(said, 3))


def _report(session: Session, device: str) -> None:
    faults = pd.DataFrame(
        {
            "cause": [one.reason for one in session.faults],
            "record": [repr(one.raw[:300].rstrip(b"\r\n"))[2:-1] for one in session.faults],
        },
        index=[one.record for one in session.faults],
    )
    for reason, rows in faults.groupby("cause", sort=False):
        message = (
            f"{counted(len(rows), 'record')} skipped, as {reason} ({naming_rows(rows.index)})."
        )
        report(Note("warning", message, rows[["record"]], reason))
    if session.fixes:
        warn(f"The last {len(session.fixes)} fixes were too few for an average, and make no point.")
    for control in session.drawing.controls:
        (warn if control.is_poor else inform)(control.describe())
    if device in _TABLETS and not session.drawing.controls:
        warn("The log has no control points, so its coordinates are the tablet's own counts.")


def _report_repeats(marks: list[Mark], options: FileOptions) -> int:
    """Account for the records that share a point, and return how many made none of their own."""
    spare = [
        (one, mark) for mark in marks for one in mark.described_by if one.record != mark.record
    ]
    for is_close in (True, False):
        group = [one for one, mark in spare if agree(one.reading, mark.reading) == is_close]
        rows = pd.DataFrame(
            {"label": [printable(one.fields["label"]) for one in group]},
            index=[one.record for one in group],
        ).sort_index()
        reason = "another record gives the same point" + ("" if is_close else " another position")
        if group:
            message = (
                f"{counted(len(rows), 'record')} made no point, as {reason} "
                f"({naming_rows(rows.index)}). `repeated_names: all` keeps every record."
            )
            report(Note("information" if is_close else "warning", message, rows, reason))
    names = pd.Series([name_of(mark.reading) for mark in marks], [mark.record for mark in marks])
    again = names.index[names.duplicated() & names.notna()]
    if len(again) and options.repeated_names is None:
        warn(
            f"Names are used again, and each use is kept as a point ({naming_rows(again)}). Give "
            "`repeated_names: last` for one point a name, or `repeated_names: all` to confirm."
        )
    return len(spare)


def _placed(drawing: Drawing, marks: list[Mark], sizes: Sizes, digits: int) -> np.ndarray:
    controls = {id(one): one for one in map(drawing.control_of, marks) if one is not None}
    if any(control.transform() is None for control in controls.values()):
        raise FindspotError(
            "Some of it was digitised under control points that do not fix the plan: they are "
            "too few, or on one line. Undo back to them with `findspot capture`."
        )
    places = []
    for mark in marks:
        (x, y), z = drawing.place(mark), mark.reading.z
        flat, height = sizes.get(mark.reading.unit, (1, 1))
        # Control points are given in the unit that is wanted.
        flat = 1 if drawing.control_of(mark) else flat
        places.append((x / flat, y / flat, np.nan if z is None else z / height))
    return np.array([[round(float(value), digits) for value in place] for place in places])


def _points(marks: list[Mark], places: np.ndarray, encoding: str | None) -> gpd.GeoDataFrame:
    fields = decoded([mark.fields for mark in marks], encoding)
    table = pd.DataFrame(fields, [mark.record for mark in marks])
    table = table.mask(table == "").dropna(axis=1, how="all")
    missing = np.isnan(places[:, 2])
    if missing.any() and not missing.all():
        warn(f"Some points have no height ({naming_rows(table.index[missing])}).")
    return gpd.GeoDataFrame(table, geometry=shapely.points(places[:, : 2 if missing.all() else 3]))


def _rings(drawing: Drawing, layer: str) -> list[list[Mark]]:
    *rings, unfinished = drawing.rings[layer]
    if len(unfinished) > 2:
        warn(f"The last ring of the {layer} boundary was left open, and has been closed.")
        rings.append(unfinished)
    elif unfinished:
        warn(f"The last ring of the {layer} boundary has too few vertices, and was left out.")
    return rings
