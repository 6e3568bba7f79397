"""Packing a study, its inputs and its results."""

import shutil
import sqlite3
import sys
import tempfile
import zipfile
from contextlib import closing
from importlib import metadata
from pathlib import Path, PurePosixPath, PureWindowsPath

import bagit
from packaging.requirements import Requirement

from findspot import __version__
from findspot.archives import FORMAT, FORMAT_TAG, STUDY_TAG
from findspot.archives.crate import write_crate
from findspot.core.errors import FindspotError
from findspot.core.files import checksum, replacing, with_sidecars, write_text
from findspot.study.model import Study
from findspot.study.sources import Source
from findspot.study.yaml import with_files_renamed

_README = """{title}

A study made with findspot {version} on Python {python}.

  study/            the study file, and every input and capture log that it reads
  results/          the GeoPackage, its tables as CSV, the figures and report.html
  dictionary.csv    what every table and column means
  requirements.txt  the version of every package that was used

`findspot verify` checks this archive's checksums. With `--rerun` it runs the study again and
compares the results.
"""


def write_archive(study: Study, results: Path, files: list[str], target: Path) -> None:
    """Pack a study whose results, the named files of a folder, are up to date."""
    if target.suffix.lower() != ".zip" or (target.exists() and not _is_archive(target)):
        raise FindspotError(
            f"{target}: Name a .zip file that is new, or is an earlier findspot archive."
        )
    with tempfile.TemporaryDirectory(prefix="findspot-") as scratch:
        bag = Path(scratch, "bag")
        inputs = _pack_study(study, bag / "study")
        for name in files:
            _copy(results / name, bag / "results" / name)
        _check_inputs(bag / "results" / f"{study.name}.gpkg", inputs)
        _copy(results / "tables" / "findspot_dictionary.csv", bag / "dictionary.csv")
        title, python = study.header.title or study.name, sys.version.split()[0]
        write_text(
            bag / "README.txt", _README.format(title=title, version=__version__, python=python)
        )
        write_text(bag / "requirements.txt", "".join(f"{pin}\n" for pin in pinned_versions()))
        write_crate(bag, study, inputs)
        tags = {FORMAT_TAG: str(FORMAT), STUDY_TAG: study.path.name}
        bagit.make_bag(
            str(bag), tags | {"Bag-Software-Agent": f"findspot {__version__}"}, checksums=["sha256"]
        )
        with (
            replacing(target) as draft,
            zipfile.ZipFile(draft, "w", zipfile.ZIP_DEFLATED) as archive,
        ):
            for path in sorted(path for path in bag.rglob("*") if path.is_file()):
                archive.write(path, f"{study.name}/{path.relative_to(bag).as_posix()}")


def _is_archive(path: Path) -> bool:
    if not zipfile.is_zipfile(path):
        return False
    with zipfile.ZipFile(path) as archive:
        return any(name.endswith("/data/ro-crate-metadata.json") for name in archive.namelist())


def _copy(source: Path, target: Path) -> Path:
    target.parent.mkdir(parents=True, exist_ok=True)
    return shutil.copyfile(source, target)


def _pack_study(study: Study, folder: Path) -> list[Path]:
    """Files beside or below the study keep their paths. Others move, and the study says so."""
    entries = [entry for entry in study.entries().values() if isinstance(entry, Source)]
    files = list(dict.fromkeys(file for entry in entries for file in entry.files().values()))
    elsewhere: dict[Path, int] = {}
    renamed, packed = {}, []
    for file in files:
        source, typed = study.locate(file), PureWindowsPath(file)
        place = PurePosixPath(*typed.parts)
        if typed.anchor or ".." in typed.parts:
            number = elsewhere.setdefault(source.parent.resolve(), len(elsewhere) + 1)
            place = PurePosixPath(f"findspot-inputs-{number}", source.name)
            renamed[file] = str(place)
        packed += [_copy(one, folder / place.parent / one.name) for one in with_sidecars(source)]
    write_text(folder / study.path.name, with_files_renamed(study.path, renamed))
    return list(dict.fromkeys(packed))


def _check_inputs(geopackage: Path, inputs: list[Path]) -> None:
    """An edit that kept a file's size and date would otherwise go into the archive unseen."""
    with closing(sqlite3.connect(f"{geopackage.as_uri()}?immutable=1", uri=True)) as database:
        recorded = set(database.execute("SELECT file, sha256 FROM findspot_inputs"))
    for path in inputs:
        if (path.name, checksum(path)) not in recorded:
            raise FindspotError(
                f"{path.name} has changed since the results were made. Run the study again "
                "with `-- --forceall`."
            )


def pinned_versions() -> list[str]:
    """findspot and all that it needs, each at the version installed."""
    pins, pending = {}, ["findspot"]
    while pending:
        try:
            package = metadata.distribution(pending.pop())
        except metadata.PackageNotFoundError:
            continue
        if package.name.lower() not in pins:
            pins[package.name.lower()] = package.version
            needs = map(Requirement, package.requires or [])
            pending += [
                one.name for one in needs if not one.marker or one.marker.evaluate({"extra": ""})
            ]
    return [f"{name}=={version}" for name, version in sorted(pins.items())]
