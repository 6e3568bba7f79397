"""Layers of GIS files and drawings."""

import re
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path

import geopandas as gpd
import numpy as np
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from findspot.core.coordinates import with_geometry
from findspot.core.errors import FindspotError
from findspot.core.notes import collecting, inform, warn
from findspot.core.projection import parse_crs
from findspot.core.text import free_name
from findspot.readers.containers import (
    MARKUP,
    choose_layer,
    markup_of,
    members_of,
    opened_zip,
    prepared,
)
from findspot.readers.drawings import drawn_layers, read_drawing
from findspot.readers.dxf import parse_drawing
from findspot.readers.fields import faithful, recoded, shapefile_encoding
from findspot.readers.placemarks import Feature, as_layer, parse_placemarks
from findspot.study.sources import FileOptions

_COMPOUND = (shapely.GeometryType.MULTIPOINT, shapely.GeometryType.GEOMETRYCOLLECTION)
_EVERY_BYTE = "ISO-8859-1"


def read_layer(path: Path, options: FileOptions, wanted: str | None = None) -> gpd.GeoDataFrame:
    """Read one layer, indexed by feature number from 1. `wanted` is a kind of `geometry`.

    A GeoJSON file that names no system has `attrs["undeclared"]`, as it may not be in degrees.
    """
    wanted = wanted or getattr(options, "geometry", None)
    with prepared(path, options.layer) as (source, layer, undeclared):
        if source.lower().endswith(".dxf"):
            frame = _drawing(Path(source), layer, options.encoding, wanted)
        else:
            read = partial(_placemarks, wanted) if source.lower().endswith(MARKUP) else _read
            frame = read(source, layer, options.encoding)
            frame.index += 1
            inform(f"Read {len(frame):,} features.", read=len(frame))
    attrs = frame.attrs | {"undeclared": undeclared}
    frame = _split(with_geometry(frame.set_crs(parse_crs(frame.crs), allow_override=True)))
    frame.attrs = attrs
    return frame


def _split(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    count, split = len(frame), False
    while (compound := np.isin(shapely.get_type_id(frame.geometry.to_numpy()), _COMPOUND)).any():
        parts = frame[compound].explode()
        frame = parts if compound.all() else pd.concat([frame[~compound], parts])
        frame, split = frame.sort_index(kind="stable"), True
    if split:
        inform(
            "Multipoints were split into points, which share a row number.", read=len(frame) - count
        )
    return frame


def layer_names(path: Path) -> list[str]:
    """The layers that are worth reading one by one."""
    if path.suffix.lower() == ".zip":
        with opened_zip(path) as archive:
            members = members_of(archive)
        if len(members) > 1 or next(iter(members.values())).suffix.lower() == ".shp":
            return list(members)
    with prepared(path, None) as (source, _, _), _explaining(), collecting():
        if source.lower().endswith(".dxf"):
            return drawn_layers(parse_drawing(Path(source), None))
        if source.lower().endswith(MARKUP):
            return _main_layers(parse_placemarks(markup_of(Path(source)), None)) or [path.stem]
        return _spatial_layers(source)


def _main_layers(layers: dict[str, list[Feature]]) -> list[str]:
    """GPX's layers less their vertices; KML's folders, if they part one geometry from another."""
    everything = layers.get("", [])
    kinds = {shapely.get_dimensions(shape) for _, shape in everything if shape is not None}
    names = [name for name in layers if name and name not in ("track_points", "route_points")]
    in_folders = sum(len(layers[name]) for name in names) == len(everything)
    return names if "" not in layers or (len(kinds) > 1 and in_folders) else []


def _placemarks(
    wanted: str | None, source: str, layer: str | None, encoding: str | None
) -> gpd.GeoDataFrame:
    layers = parse_placemarks(markup_of(Path(source)), encoding)
    if layer is None and "" in layers:
        return as_layer(layers[""])
    names = [name for name in layers if name] if layer else _main_layers(layers)
    if layer is None and wanted:
        names = [name for name in names if (name == "waypoints") == (wanted == "points")] or names
    return as_layer(layers[choose_layer(names, layer)])


def _drawing(
    path: Path, layer: str | None, encoding: str | None, wanted: str | None
) -> gpd.GeoDataFrame:
    def read(source: str) -> gpd.GeoDataFrame:
        # Hatches that GDAL cannot close are dealt with afterwards, by their rows.
        with _explaining(unsaid="organizePolygons"):
            return pyogrio.read_dataframe(source, columns=["EntityHandle"], on_invalid="fix")

    drawing = parse_drawing(path, encoding)
    layer = choose_layer(drawn_layers(drawing), layer)
    with tempfile.TemporaryDirectory(prefix="findspot-") as scratch:
        return read_drawing(drawing, layer, wanted, Path(scratch, "layer.dxf"), read)


def _spatial_layers(source: str) -> list[str]:
    return [name for name, geometry in pyogrio.list_layers(source) if geometry is not None]


@contextmanager
def _explaining(unsaid: str = "as JSON; leaving as string") -> Iterator[None]:
    try:
        with warnings.catch_warnings(record=True) as complaints:
            warnings.simplefilter("always", RuntimeWarning)
            warnings.simplefilter("always", UserWarning)
            yield
    except (DataSourceError, DataLayerError) as error:
        cause = re.sub(r"\S*[/\\]", "", str(error).split(";")[0])
        raise FindspotError(f"The file cannot be read: {cause} Export it again.") from None
    except UnicodeDecodeError:
        raise FindspotError("Its text cannot be decoded. Set `encoding:`, say to cp1252.") from None
    for message in dict.fromkeys(str(complaint.message) for complaint in complaints):
        if "Measured (M)" in message:
            inform("M values were left out.")
        elif unsaid not in message:
            warn(re.sub(r"\S*[/\\]", "", message))


def _read(source: str, layer: str | None, encoding: str | None) -> gpd.GeoDataFrame:
    if source.lower().endswith(".shp") and (own := encoding or shapefile_encoding(Path(source))):
        # GDAL knows fewer code pages than Python, and by other names.
        return recoded(_features(source, layer, _EVERY_BYTE), own)
    return _features(source, layer, encoding)


def _features(source: str, layer: str | None, encoding: str | None) -> gpd.GeoDataFrame:
    with _explaining():
        options = {"layer": choose_layer(_spatial_layers(source), layer), "encoding": encoding}
        read = partial(pyogrio.read_dataframe, source, fid_as_index=True, **options)
        frame = read(on_invalid="fix")
        info = pyogrio.read_info(source, **options)

        def read_again(name: str) -> pd.Series:
            # With no empty cell among them, whole numbers are not turned into floats.
            filled = '"{}" IS NOT NULL'.format(name.replace('"', '""'))
            as_typed = {"DATE_AS_STRING": "YES"} if info["driver"] == "GeoJSON" else {}
            return read(columns=[name], where=filled, read_geometry=False, **as_typed)[name]

        types = dict(zip(info["fields"], map(str, info["dtypes"]), strict=True))
        frame = faithful(
            frame, {n: types[n] for n in frame if n in types and n != "geometry"}, read_again
        )
        # pyogrio would drop these: a row key that holds the user's ids, and a clash of names.
        if (key := info["fid_column"]) and key not in frame:
            frame.insert(0, key, frame.index.to_numpy())
        if "geometry" in types:
            plain = read(read_geometry=False)["geometry"]
            frame[free_name("geometry", frame.columns)] = plain.to_numpy()
    return frame.reset_index(drop=True)
