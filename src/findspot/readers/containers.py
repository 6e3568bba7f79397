"""Getting at the file that holds a layer, in a form that is safe to hand to GDAL."""

import json
import re
import shutil
import tempfile
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import Any

from findspot.core.checksums import as_saved
from findspot.core.errors import FindspotError, naming_rows, suggestion
from findspot.core.files import with_sidecars
from findspot.core.notes import warn
from findspot.core.selection import find_label
from findspot.readers.encoding import read_text
from findspot.readers.limits import check_unzipped_size

# GDAL picks a driver by content, and some drivers fetch addresses or run commands. It is shown
# only files that start as their ending promises.
_STARTS = {
    ".gpkg": rb"SQLite format 3\x00",
    ".shp": rb"\x00\x00\x27\x0a",
}
MARKUP = (".kml", ".kmz", ".gpx")


def choose_layer(names: list[str], wanted: str | None) -> str:
    """The file's own spelling of the layer to read."""
    if not names:
        raise FindspotError("It has no layers with positions.")
    if wanted is None and len(names) == 1:
        return names[0]
    if wanted is None:
        raise FindspotError(f"Name the layer to read with `layer:`. {suggestion('', names)}")
    place = names.index(wanted) if wanted in names else find_label(names, wanted)
    if place is None:
        raise FindspotError(f"There is no layer '{wanted}'. {suggestion(wanted, names)}")
    return names[place]


@contextmanager
def prepared(path: Path, layer: str | None) -> Iterator[tuple[str, str | None, bool]]:
    """A source that is safe to hand to GDAL, the layer in it, and whether its CRS is a guess."""
    with tempfile.TemporaryDirectory(prefix="findspot-") as scratch, ExitStack() as copies:
        folder = Path(scratch)
        if path.suffix.lower() == ".zip":
            path, layer = _unpacked(path, layer, folder)
        path = copies.enter_context(as_saved(path))
        suffix = path.suffix.lower()
        if suffix in (".dxf", *MARKUP):
            yield str(path), layer, False
            return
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
    _check_features(content.get("features"))
    copy.write_bytes(text.encode())
    return not content.get("crs")


def _check_features(features: object) -> None:
    """GDAL passes over a member that is not marked as a feature, and says nothing."""
    members = features if isinstance(features, list) else []
    rows = [
        row
        for row, one in enumerate(members, start=1)
        if not isinstance(one, dict) or one.get("type") != "Feature"
    ]
    if rows:
        raise FindspotError(
            f'Each feature needs "type": "Feature", and some lack it ({naming_rows(rows)}). '
            "Correct them, or export it again."
        )


@contextmanager
def opened_zip(path: Path) -> Iterator[zipfile.ZipFile]:
    """A zip file of a reasonable size."""
    check_unzipped_size(path)
    try:
        with zipfile.ZipFile(path) as archive:
            yield archive
    except (zipfile.BadZipFile, zlib.error, RuntimeError, EOFError) as error:
        raise FindspotError(f"The zip file cannot be read ({error}). Unzip it yourself.") from None


def members_of(archive: zipfile.ZipFile) -> dict[str, PurePosixPath]:
    """The GIS files in a zip file, by the names that `layer` gives them."""
    paths = [PurePosixPath(name) for name in archive.namelist() if "__MACOSX" not in name]
    found = [one for one in paths if one.suffix.lower() in (*_STARTS, *MARKUP, ".dxf", ".geojson")]
    # Beside a shapefile, a KML is a preview of it.
    found = [one for one in found if one.suffix.lower() not in MARKUP] or found
    if not found:
        raise FindspotError("The zip file holds no shapefile or other GIS file. Unzip it yourself.")
    stems = [one.stem for one in found]
    return {one.stem if stems.count(one.stem) == 1 else str(one): one for one in found}


def _unpacked(path: Path, layer: str | None, folder: Path) -> tuple[Path, str | None]:
    """Unpack one data set under a name of our own, so that no member can choose where it goes."""
    with opened_zip(path) as archive:
        members = members_of(archive)
        alone = len(members) == 1
        chosen = members[choose_layer(list(members), None if alone else layer)]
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


def markup_of(path: Path) -> bytes:
    """The XML of a KML or GPX file, or the main document of a KMZ."""
    if not zipfile.is_zipfile(path):
        return path.read_bytes()
    with opened_zip(path) as archive:
        names = [name for name in archive.namelist() if name.lower().endswith(".kml")]
        names = [name for name in names if "__MACOSX" not in name]
        if not names:
            raise FindspotError("It holds no KML document. Export it again.")
        main = min(names, key=lambda name: (name.lower() != "doc.kml", name.count("/")))
        if len(names) > 1:
            warn(f"Only {main} is read, of {len(names)} documents. Unzip the file for the others.")
        return archive.read(main)
