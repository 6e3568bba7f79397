"""KML, KMZ and GPX. They are read here, not by GDAL, so that no link in one is ever followed."""

import re
from collections.abc import Iterable, Iterator
from xml.etree import ElementTree
from xml.etree.ElementTree import Element

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from findspot.core.errors import FindspotError, counted
from findspot.core.notes import warn
from findspot.core.text import free_name
from findspot.readers.fields import decoded, encoding_of, with_numbers_read

Feature = tuple[dict[str, str], shapely.Geometry | None]
_GPX_PARTS = ("trkseg", "rtept", "link")
_COLLECTIONS = {
    "Point": shapely.MultiPoint,
    "LineString": shapely.MultiLineString,
    "Polygon": shapely.MultiPolygon,
}


def parse_placemarks(content: bytes, encoding: str | None) -> dict[str, list[Feature]]:
    """The features of each layer. The first, named '', is all of a KML file."""
    root = _root(content, encoding)
    if root.tag == "gpx":
        return {name: features for name, features in _gpx_layers(root).items() if features}
    if root.tag not in ("kml", "Document", "Folder"):
        raise FindspotError("This is XML, but not KML or GPX. Export it again.")
    links = len(list(root.iter("NetworkLink")))
    features = list(_placemarks(root, ""))
    if links:
        message = (
            f"It has {counted(links, 'link')} to other files, which findspot does not follow. "
            "Save their places into the file itself."
        )
        if not features:
            raise FindspotError(message)
        warn(message)
    layers = {"": features}
    for feature in features:
        if folder := feature[0]["folder"]:
            layers.setdefault(folder, []).append(feature)
    return layers


def as_layer(features: list[Feature]) -> gpd.GeoDataFrame:
    """Features as a frame in WGS 84, indexed from 0."""
    texts = pd.DataFrame([values for values, _ in features])
    table = with_numbers_read(texts).dropna(axis=1, how="all")
    return gpd.GeoDataFrame(table, geometry=[shape for _, shape in features], crs=4326)


def _root(content: bytes, encoding: str | None) -> Element:
    if content[:2] in (b"\xff\xfe", b"\xfe\xff"):
        encoding = encoding or "utf-16"
    declared = re.match(rb"\s*<\?xml[^>]*encoding=[\"']([\w-]+)", content)
    encoding = encoding or encoding_of(
        re.split(rb"[<>]", content), declared and declared[1].decode()
    )
    text = decoded(content, encoding).lstrip("\ufeff \t\r\n")
    if "<!ENTITY" in text:
        raise FindspotError(
            "It declares XML entities, which findspot does not read. Export it again."
        )
    try:
        # Exports often use a prefix such as gx: without declaring it.
        root = ElementTree.fromstring(
            re.sub(r"(</?|\s(?=xsi:))[A-Za-z][\w.-]*:(?=\w)", r"\1", text)
        )
    except ElementTree.ParseError as error:
        raise FindspotError(f"This is not valid XML ({error}). Export it again.") from None
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
    return root


def _text(element: Element, path: str) -> str:
    return (element.findtext(path) or "").strip()


def _placemarks(root: Element, folder: str) -> Iterator[Feature]:
    waiting = [(root, folder)]
    while waiting:
        element, folder = waiting.pop()
        if element.tag == "Placemark":
            yield _placemark(element, folder)
        elif element.tag in ("kml", "Document", "Folder"):
            name = _text(element, "name") if element.tag == "Folder" else ""
            waiting += [(child, name or folder) for child in reversed(element)]


def _placemark(element: Element, folder: str) -> Feature:
    values = {key: _text(element, key) for key in ("name", "description")} | {"folder": folder}
    values["time"] = _text(element, "TimeStamp/when")
    extended = [(one.get("name"), _text(one, "value")) for one in element.iter("Data")]
    extended += [(one.get("name"), _text(one, ".")) for one in element.iter("SimpleData")]
    _add(values, extended)
    try:
        return values, _joined(list(_shapes(element)))
    except (ValueError, shapely.errors.ShapelyError):
        raise FindspotError(
            f"The coordinates of the place '{values['name']}' cannot be read. Correct them."
        ) from None


def _add(values: dict[str, str], more: Iterable[tuple[str | None, str]]) -> None:
    for name, value in more:
        values[free_name(name or "value", [*values, "geometry"])] = value


def _shapes(placemark: Element) -> Iterator[shapely.Geometry]:
    edges = {ring for polygon in placemark.iter("Polygon") for ring in polygon.iter("LinearRing")}
    for element in placemark.iter():
        if element.tag == "Polygon":
            outer = _positions(element.find("outerBoundaryIs/LinearRing"))
            holes = element.iterfind("innerBoundaryIs/LinearRing")
            yield shapely.Polygon(outer[:, :2], [_positions(hole)[:, :2] for hole in holes])
        elif element.tag in ("Point", "LineString", "LinearRing") and element not in edges:
            yield _point_or_line(_positions(element), element.tag == "Point")
        elif element.tag == "Track":
            fixes = [_text(one, ".").split()[:2] for one in element.iter("coord")]
            yield _point_or_line(np.array([fix for fix in fixes if fix], dtype=float), False)


def _positions(element: Element | None) -> np.ndarray:
    """Longitude, latitude and height, which is NaN where Google Earth writes 0 for none."""
    if element is None:
        return np.empty((0, 3))
    tuples = [
        one.split(",") for one in re.sub(r"\s*,\s*", ",", _text(element, "coordinates")).split()
    ]
    if any(not 2 <= len(one) <= 3 for one in tuples):
        raise ValueError
    positions = np.array([[*one, "0"][:3] for one in tuples], dtype=float).reshape(-1, 3)
    mode = _text(element, "altitudeMode")
    if mode != "absolute":
        positions[(positions[:, 2] == 0) | mode.startswith("relative"), 2] = np.nan
    return positions


def _point_or_line(positions: np.ndarray, is_point: bool) -> shapely.Geometry:
    if is_point and len(positions) > 1:
        raise ValueError
    if len(positions) < (1 if is_point else 2):
        return shapely.Point()
    known = positions[:, :2] if np.isnan(positions[:, 2:]).any() else positions
    return shapely.Point(known[0]) if is_point else shapely.LineString(known)


def _joined(shapes: list[shapely.Geometry]) -> shapely.Geometry | None:
    """One geometry for a place. A point beside a shape is only where its label goes."""
    shapes = [shape for shape in shapes if not shape.is_empty]
    shapes = [shape for shape in shapes if shape.geom_type != "Point"] or shapes
    if len(shapes) < 2:
        return shapes[0] if shapes else None
    kinds = {shape.geom_type for shape in shapes}
    return (_COLLECTIONS[kinds.pop()] if len(kinds) == 1 else shapely.GeometryCollection)(shapes)


def _gpx_layers(root: Element) -> dict[str, list[Feature]]:
    def line(element: Element, runs: Iterable[Iterable[Element]]) -> Feature:
        parts = [_point_or_line(_fixes(run), False) for run in runs]
        return _gpx_values(element), _joined(parts)

    def points(tag: str) -> list[Feature]:
        return [(_gpx_values(one), _point_or_line(_fixes([one]), True)) for one in root.iter(tag)]

    return {
        "waypoints": points("wpt"),
        "tracks": [
            line(track, [run.iter("trkpt") for run in track.iter("trkseg")])
            for track in root.iter("trk")
        ],
        "routes": [line(route, [route.iter("rtept")]) for route in root.iter("rte")],
        "track_points": points("trkpt"),
        "route_points": points("rtept"),
    }


def _fixes(elements: Iterable[Element]) -> np.ndarray:
    fixes = [
        (one.get("lon", ""), one.get("lat", ""), _text(one, "ele") or "nan") for one in elements
    ]
    try:
        return np.array(fixes, dtype=float).reshape(-1, 3)
    except ValueError as error:
        raise FindspotError(f"A position cannot be read ({error}). Correct it.") from None


def _gpx_values(element: Element) -> dict[str, str]:
    values: dict[str, str] = {}
    leaves = (one for child in element if child.tag not in _GPX_PARTS for one in child.iter())
    _add(values, ((one.tag, _text(one, ".")) for one in leaves if not len(one)))
    return values
