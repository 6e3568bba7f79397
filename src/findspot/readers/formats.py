"""Telling what a file is, from its ending and its first bytes."""

import re
from pathlib import Path

from findspot.core.errors import FindspotError

_LAYERS = (".gpkg", ".shp", ".zip", ".geojson", ".json", ".dxf", ".kml", ".kmz", ".gpx")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_SIGNATURES = {
    "log": rb'\A\{"findspot_capture_log"',
    "gsi": rb"(?:\A|[\r\n])\*?[14]1[\d.]{4}[-+]\S{8}(?:\S{8})? (?:\d\d[\d.]{4}[-+]|[\r\n])",
    "sdr33": rb"\A\s*\x02?\s*00[A-Z]{2}SDR",
    "nmea": rb"(?:\A|[\r\n])\$[A-Z]{5},[^\r\n]*\*[0-9A-Fa-f]{2}",
}
INSTRUMENTS = tuple(_SIGNATURES)


def format_of(path: Path) -> str:
    """`layer`, `workbook`, `antana`, `text`, or one of `INSTRUMENTS`."""
    suffix = path.suffix.lower()
    with path.open("rb") as file:
        start = file.read(16_384)
    for name, signature in _SIGNATURES.items():
        if re.search(signature, start):
            return name
    if suffix in _LAYERS:
        return "layer"
    # Some programs save text as .xls, and some people rename a workbook to .csv.
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "workbook"
    if suffix in (".shx", ".dbf", ".prj"):
        raise FindspotError("This is one part of a shapefile. Name the .shp file instead.")
    if suffix in _WORKBOOKS and start.lstrip().startswith(b"<"):
        raise FindspotError("This is a web page named as a workbook. Open it, and save it as xlsx.")
    return "antana" if suffix == ".adf" else "text"
