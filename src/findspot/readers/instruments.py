"""Capture logs and instruments' downloads, as points or outlines."""

from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from findspot.core.errors import FindspotError, counted, naming_rows, suggestion
from findspot.core.notes import Note, inform, report, warn
from findspot.instruments.devices import framer_for
from findspot.instruments.drawing import Drawing, Mark
from findspot.instruments.log import replay
from findspot.instruments.session import Session
from findspot.regions.polygons import from_rings
from findspot.study.devices import Recording
from findspot.study.messages import validated
from findspot.study.sources import FileOptions

_TABLETS = ("bitpad", "summagraphics", "gtco", "wacom")


def read_instrument(path: Path, kind: str, options: FileOptions, outline: bool) -> gpd.GeoDataFrame:
    """Replay a log or a download. Points are indexed by the line that they are on."""
    session = replay(path)[0] if kind == "log" else _download(path, kind, options)
    drawing, device = session.drawing, session.recording.device if session.recording else ""
    layers = ["points"] * bool(drawing.points) + [
        name for name in ("outer", "inner") if drawing.rings[name][0]
    ]
    if not layers:
        first = (
            f" Line {session.faults[0].record} was skipped, as {session.faults[0].reason}."
            if session.faults
            else ""
        )
        raise FindspotError(f"It holds no usable position.{first}")
    layer = options.layer or (layers[-1] if outline else layers[0])
    if layer not in layers:
        raise FindspotError(f"The log has no `layer: {layer}`. {suggestion(layer, layers)}")
    _report(session, device)
    # Sines differ in their last digit between machines, so coordinates are rounded.
    digits = 10 if device == "nmea" else 6
    frame = _points(drawing, digits) if layer == "points" else _outline(drawing, layer, digits)
    inform(f"Read {layer} from a {device} device.", read=len(frame) + len(session.faults))
    frame = frame.set_crs(4326 if device == "nmea" else None)
    frame.attrs["measured"] = True
    frame.attrs["caption"] = drawing.captions.get(layer, "")
    if "label" in frame:
        frame.attrs["label"] = "label"
    return frame


def _download(path: Path, device: str, options: FileOptions) -> Session:
    settings = {"device": device, "average": options.average or 1, "quality": options.quality}
    recording, session = validated(Recording, settings), Session()
    session.apply({"start": recording.model_dump()}, 0)
    for number, line in enumerate(path.read_bytes().splitlines(), start=1):
        comment = device == "nmea" and line.startswith(b"#")
        for record in [] if comment else framer_for(recording).feed(line + b"\n"):
            session.apply({"raw": record.decode("latin-1")}, number)
    return session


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


def _placed(drawing: Drawing, marks: list[Mark], digits: int) -> np.ndarray:
    controls = {id(one): one for one in map(drawing.control_of, marks) if one is not None}
    if any(control.transform() is None for control in controls.values()):
        raise FindspotError(
            "Some of it was digitised under control points that do not fix the plan: they are "
            "too few, or on one line. Undo back to them with `findspot capture`."
        )
    places = [
        (*drawing.place(one), np.nan if one.reading.z is None else one.reading.z) for one in marks
    ]
    return np.array([[round(float(value), digits) for value in place] for place in places])


def _points(drawing: Drawing, digits: int) -> gpd.GeoDataFrame:
    places = _placed(drawing, drawing.points, digits)
    table = pd.DataFrame(
        [mark.fields for mark in drawing.points], [mark.record for mark in drawing.points]
    )
    table = table.mask(table == "").dropna(axis=1, how="all")
    flat = np.isnan(places[:, 2]).all()
    return gpd.GeoDataFrame(table, geometry=shapely.points(places[:, : 2 if flat else 3]))


def _outline(drawing: Drawing, layer: str, digits: int) -> gpd.GeoDataFrame:
    *rings, unfinished = drawing.rings[layer]
    if len(unfinished) > 2:
        warn(f"The last ring of the {layer} boundary was left open, and has been closed.")
        rings.append(unfinished)
    elif unfinished:
        warn(f"The last ring of the {layer} boundary has too few vertices, and was left out.")
    outline = from_rings([_placed(drawing, ring, digits)[:, :2] for ring in rings])
    return gpd.GeoDataFrame(geometry=[outline], index=[1])
