"""GeoPackage, shapefile, GeoJSON and DXF layers."""

import json
import re
import shutil
import tempfile
import warnings
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

import geopandas as gpd
import pandas as pd
import pyogrio
import shapely
from pyogrio.errors import DataLayerError, DataSourceError

from findspot.core.checksums import as_saved
from findspot.core.coordinates import with_geometry
from findspot.core.errors import FindspotError, suggestion
from findspot.core.files import with_sidecars
from findspot.core.notes import inform, warn
from findspot.core.projection import parse_crs
from findspot.core.selection import find_label
from findspot.core.text import free_name
from findspot.readers.encoding import read_text
from findspot.readers.limits import check_unzipped_size
from findspot.study.sources import FileOptions

# GDAL picks a driver by content, and some drivers fetch addresses or run commands. It is shown
# only files that start as their ending promises.
_STARTS = {
    ".gpkg": rb"SQLite format 3\x00",
    ".shp": rb"\x00\x00\x27\x0a",
    ".dxf": rb"(\xef\xbb\xbf)?(\s*999\s*[\r\n][^<]*?)?\s*0\s+SECTION|AutoCAD Binary DXF",
}


def read_layer(path: Path, options: FileOptions) -> gpd.GeoDataFrame:
    """Read one layer, indexed by feature number from 1.

    A GeoJSON file that names no system has `attrs["undeclared"]`, as it may not be in degrees.
    """
    with _prepared(path, options.layer) as (source, layer, undeclared):
        frame = _read(source, None if path.suffix.lower() == ".dxf" else layer, options.encoding)
    frame.index += 1
    if path.suffix.lower() == ".dxf":
        frame = _drawing_layer(frame, layer)
    inform(f"Read {len(frame):,} features.", read=len(frame))
    frame = with_geometry(frame.set_crs(parse_crs(frame.crs), allow_override=True))
    split = (shapely.GeometryType.MULTIPOINT, shapely.GeometryType.GEOMETRYCOLLECTION)
    compound = frame[[kind in split for kind in shapely.get_type_id(frame.geometry.to_numpy())]]
    if len(compound):
        count = len(frame)
        frame = frame.explode() if len(compound) == count else _exploded(frame, compound)
        inform(
            "Multipoints were split into points, which share a row number.", read=len(frame) - count
        )
    frame.attrs["undeclared"] = undeclared
    return frame


def _exploded(frame: gpd.GeoDataFrame, compound: gpd.GeoDataFrame) -> gpd.GeoDataFrame:

    return pd.concat([frame.drop(compound.index), compound.explode()]).sort_index(kind="stable")


def layer_names(path: Path) -> list[str]:
    """The layers that `layer` can name."""
    if path.suffix.lower() == ".zip":
        with _opened_zip(path) as archive:
            return list(_members(archive))
    with _prepared(path, None) as (source, _, _), _explaining():
        if path.suffix.lower() == ".dxf":
            return sorted(set(_read(source, None, None)["Layer"]))
        return _spatial_layers(source)


def _spatial_layers(source: str) -> list[str]:
    return [name for name, geometry in pyogrio.list_layers(source) if geometry is not None]


@contextmanager
def _explaining() -> Iterator[None]:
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
        measured = "Measured (M)" in message
        inform("M values were left out.") if measured else warn(re.sub(r"\S*[/\\]", "", message))


def _read(source: str, layer: str | None, encoding: str | None) -> gpd.GeoDataFrame:
    with _explaining():
        name = _choose(_spatial_layers(source), layer)
        frame = pyogrio.read_dataframe(source, layer=name, encoding=encoding, on_invalid="fix")
        info = pyogrio.read_info(source, layer=name, encoding=encoding)
        # pyogrio would drop these: a row key that holds the user's ids, and a clash of names.
        key = info["fid_column"]
        if (key and key not in frame) or "geometry" in info["fields"]:
            plain = pyogrio.read_dataframe(
                source, layer=name, encoding=encoding, read_geometry=False, fid_as_index=True
            )
            if key and key not in frame:
                frame.insert(0, key, plain.index.to_numpy())
            if "geometry" in plain:
                frame[free_name("geometry", frame.columns)] = plain["geometry"].to_numpy()
    return frame


def _choose(names: list[str], wanted: str | None) -> str:
    if wanted is None and len(names) == 1:
        return names[0]
    if wanted is None:
        raise FindspotError(f"Name the layer to read with `layer:`. {suggestion('', names)}")
    place = names.index(wanted) if wanted in names else find_label(names, wanted)
    if place is None:
        raise FindspotError(f"There is no layer '{wanted}'. {suggestion(wanted, names)}")
    return names[place]


def _drawing_layer(frame: gpd.GeoDataFrame, wanted: str | None) -> gpd.GeoDataFrame:
    """A drawing has one table, with its layers as a column, and heights of 0 if it is flat."""
    frame = frame[frame["Layer"] == _choose(sorted(set(frame["Layer"])), wanted)]
    heights = shapely.get_coordinates(frame.geometry.to_numpy(), include_z=True)[:, 2]
    return frame if (abs(heights) > 0).any() else frame.set_geometry(frame.geometry.force_2d())


@contextmanager
def _prepared(path: Path, layer: str | None) -> Iterator[tuple[str, str | None, bool]]:
    """A source that is safe to hand to GDAL, the layer in it, and whether its CRS is a guess."""
    with tempfile.TemporaryDirectory(prefix="findspot-") as scratch, ExitStack() as copies:
        folder = Path(scratch)
        if path.suffix.lower() == ".zip":
            path, layer = _unpacked(path, layer, folder)
        path = copies.enter_context(as_saved(path))
        suffix = path.suffix.lower()
        if suffix not in _STARTS:
            undeclared = _plain_geojson(path, folder / "layer.geojson")
            yield f"GeoJSON:{folder / 'layer.geojson'}", None, undeclared
            return
        with path.open("rb") as file:
            start = file.read(4096)
        if not re.match(_STARTS[suffix], start) or re.search(rb"<OGRVRT|gdal_streamed_alg", start):
            raise FindspotError(f"This is not a {suffix} file, or it is damaged. Export it again.")
        beside = {one.suffix.lower() for one in with_sidecars(path)}
        if suffix == ".shp" and not {".shx", ".dbf"} <= beside:
            missing = " and ".join(sorted({".shx", ".dbf"} - beside))
            raise FindspotError(f"A shapefile needs its {missing} beside it. Copy all its files.")
        if "!" in str(path.absolute()) or ";" in path.name:
            # pyogrio reads these characters as parts of an address.
            for one in with_sidecars(path):
                shutil.copyfile(one, folder / f"layer{one.suffix}")
            path = folder / f"layer{path.suffix}"
        yield str(path.absolute()), None if suffix == ".shp" else layer, False


def _plain_geojson(path: Path, copy: Path) -> bool:
    """Copy it as UTF-8, refusing a system given as a link. Returns whether it names none."""

    def refuse_links(members: dict[str, Any]) -> dict[str, Any] | None:
        lowered = {key.lower(): value for key, value in members.items()}
        crs = lowered.get("crs")
        if isinstance(crs, dict) and re.search(r"(?i)'(link|url)|'href'", str(crs)):
            raise FindspotError("Its coordinate system is a link. Remove it, and set `crs:`.")
        return {key: value for key, value in lowered.items() if key != "coordinates"}

    text = read_text(path)
    try:
        content = json.loads(text, object_hook=refuse_links)
    except (json.JSONDecodeError, RecursionError) as error:
        raise FindspotError(f"This is not valid JSON ({error}). Export it again.") from None
    if not isinstance(content, dict) or not {"features", "geometry", "type"} & set(content):
        raise FindspotError("This is JSON, but not GeoJSON. Export it as GeoJSON.")
    copy.write_bytes(text.encode())
    return not content.get("crs")


@contextmanager
def _opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    check_unzipped_size(path)
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise FindspotError(f"The zip file cannot be read ({error}). Unzip it yourself.") from None


def _members(archive: zipfile.ZipFile) -> dict[str, PurePosixPath]:
    paths = [PurePosixPath(name) for name in archive.namelist() if "__MACOSX" not in name]
    found = [one for one in paths if one.suffix.lower() in (*_STARTS, ".geojson")]
    if not found:
        raise FindspotError("The zip file holds no shapefile or other GIS file. Unzip it yourself.")
    stems = [one.stem for one in found]
    return {one.stem if stems.count(one.stem) == 1 else str(one): one for one in found}


def _unpacked(path: Path, layer: str | None, folder: Path) -> tuple[Path, str | None]:
    """Unpack one data set under a name of our own, so that no member can choose where it goes."""
    with _opened_zip(path) as archive:
        members = _members(archive)
        alone = len(members) == 1
        chosen = members[_choose(list(members), None if alone else layer)]
        for name in archive.namelist():
            member = PurePosixPath(name)
            is_plain = re.fullmatch(r"\.[\w-]+", member.suffix)
            if is_plain and member.with_suffix("") == chosen.with_suffix(""):
                with (
                    archive.open(name) as source,
                    (folder / f"data{member.suffix.lower()}").open("wb") as copy,
                ):
                    shutil.copyfileobj(source, copy)
    return folder / f"data{chosen.suffix.lower()}", layer if alone else None
