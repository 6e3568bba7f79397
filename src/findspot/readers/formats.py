"""Telling what a file is, from its ending and its first bytes."""

import re
from pathlib import Path

from findspot.core.errors import FindspotError
from findspot.readers.foreign import refuse_foreign

_LAYERS = (".gpkg", ".shp", ".zip", ".geojson", ".json", ".dxf", ".kml", ".kmz", ".gpx")
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods")
_LINE = rb"(?:\A(?:\xef\xbb\xbf)?|[\r\n])"
_SDR_POINT = (
    rb"0[289](?:TP|KI|CO|F1|F2|MC)(?:[^\r\n,;\t]{16}){1,2}(?:[-\d][\d. ]{15}){2}[^\r\n]*[\r\n]+"
)
_CHECKED_SENTENCE = rb"(?:[A-Z]{5}|P[A-Z0-9]{3,12}),[^\r\n]*\*[0-9A-Fa-f]{2}"
_SIGNATURES = {
    "log": rb'\A\{"findspot_capture_log"',
    "gsi": _LINE + rb"\*?[14]1[\d.]{4}[-+][^\r\n]{8}(?:[^\r\n]{8})? (?:\d\d[\d.]{4}[-+]|[\r\n])",
    # Without its header a download is still known, so that it can be refused for that.
    "sdr33": _LINE + rb"(?:[ \t]*\x02?[ \t]*00[A-Z]{2}SDR|(?:%s){2})" % _SDR_POINT,
    "nmea": _LINE + rb"\$+(?:%s|G[A-Z](?:GGA|RMC|GLL),[^\r\n]*,[NS],)" % _CHECKED_SENTENCE,
}
INSTRUMENTS = tuple(_SIGNATURES)


def format_of(path: Path) -> str:
    """`layer`, `workbook`, `antana`, `text`, or one of `INSTRUMENTS`. Others are refused."""
    suffix = path.suffix.lower()
    with path.open("rb") as file:
        start = file.read(16_384)
    known = next((name for name, mark in _SIGNATURES.items() if re.search(mark, start)), None)
    # Trimble's records are like Sokkia's, and other field books quote receivers' sentences.
    if known != "log":
        refuse_foreign(start, suffix, is_layer=suffix in _LAYERS, is_instrument=known is not None)
    if known is not None:
        return known
    if suffix in _LAYERS:
        return "layer"
    # Some programs save text as .xls, and some people rename a workbook to .csv.
    if start.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        return "workbook"
    if suffix == ".dbf" and not any(path.with_suffix(one).exists() for one in (".shp", ".SHP")):
        raise FindspotError("This is a dBASE table. Open it in a spreadsheet, and save it as xlsx.")
    if suffix in (".shx", ".dbf", ".prj"):
        raise FindspotError("This is one part of a shapefile. Name the .shp file instead.")
    if suffix in _WORKBOOKS and start.lstrip().startswith(b"<"):
        raise FindspotError("This is a web page named as a workbook. Open it, and save it as xlsx.")
    return "antana" if suffix == ".adf" else "text"
