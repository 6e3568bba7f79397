"""Opening an archive that may be damaged or malformed, and checking its checksums."""

import hashlib
import re
import shutil
import stat
import unicodedata
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from findspot.archives import AGENT_TAG, FORMAT, FORMAT_TAG, STUDY_TAG
from findspot.core.errors import FindspotError

MOST_BYTES = 50_000_000_000
MOST_FILES = 200_000
_MOST_TAG_BYTES = 50_000_000
_MANIFESTS = ("manifest-sha256.txt", "tagmanifest-sha256.txt")
_UNREADABLE = (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, UnicodeDecodeError, OSError)


@contextmanager
def open_archive(path: Path) -> Iterator["Archive"]:
    """Open an archive. Any error names it."""
    try:
        if not path.is_file():
            raise FindspotError("There is no such file. Check the path.")
        try:
            archive = zipfile.ZipFile(path)
        except _UNREADABLE:
            raise FindspotError(
                "This is not a zip file, or it is cut short. Get another copy."
            ) from None
        with archive:
            yield Archive(archive)
    except FindspotError as error:
        raise FindspotError(f"{path}: {error}") from None


class Archive:
    """A bag in a zip file. `files` are its members, by their paths within the bag."""

    def __init__(self, archive: zipfile.ZipFile) -> None:
        self._zip = archive
        members = [
            one
            for one in archive.infolist()
            if not one.is_dir() and not one.filename.startswith("__MACOSX/")
        ]
        _check_members(members)
        tops = [
            one.filename.removesuffix("bagit.txt")
            for one in members
            if re.fullmatch(r"([^/]+/)?bagit\.txt", one.filename)
        ]
        if len(tops) != 1:
            raise FindspotError("This is not a findspot archive: it has no bagit.txt at its top.")
        self.files = {_composed(one.filename.removeprefix(tops[0])): one for one in members}
        tags = dict(re.findall(r"(?m)^([\w-]+): *(.*?)\r?$", self._text("bag-info.txt")))
        if FORMAT_TAG not in tags or STUDY_TAG not in tags:
            raise FindspotError("This is a bag, but not a findspot archive.")
        if tags[FORMAT_TAG] != str(FORMAT):
            raise FindspotError(
                f"This findspot reads archive format {FORMAT}, not {tags[FORMAT_TAG]}. Upgrade it."
            )
        self.study = _composed(f"data/study/{tags[STUDY_TAG]}")
        self.version = tags.get(AGENT_TAG, "").removeprefix("findspot ") or "of unknown version"

    def _text(self, name: str) -> str:
        if name not in self.files or self.files[name].file_size > _MOST_TAG_BYTES:
            raise FindspotError(
                f"{name} is missing or too large, so the archive cannot be checked."
            )
        try:
            return self._zip.read(self.files[name]).decode()
        except _UNREADABLE:
            raise FindspotError(f"{name} is damaged, so the archive cannot be checked.") from None

    def _listed(self) -> dict[str, str]:
        """Each checksum in the manifests, by the file's name as it was spelt when packed."""
        listed = {}
        for manifest in _MANIFESTS:
            for line in filter(None, re.split(r"\r?\n", self._text(manifest))):
                if not (match := re.fullmatch(r"([0-9a-fA-F]{64})[ \t]+(.+)", line)):
                    raise FindspotError(
                        f"{manifest} is malformed, so the archive cannot be checked."
                    )
                listed[match[2]] = match[1].lower()
        return listed

    def faults(self) -> list[str]:
        """Each file that is changed, damaged, missing or added. Nothing is unpacked."""
        listed = {_composed(name): value for name, value in self._listed().items()}
        faults = [
            f"missing: {name}"
            for name in dict.fromkeys([*listed, self.study])
            if name not in self.files
        ]
        for name, member in self.files.items():
            if name not in listed:
                faults += [f"added: {name}"] * (name != _MANIFESTS[1])
            elif self._checksum(member) != listed[name]:
                faults.append(f"changed: {name}")
        return faults

    def checksums(self, folder: str) -> dict[str, str]:
        """The checksum of each file within a folder of the bag."""
        files = self.files.items()
        return {name: self._checksum(one) for name, one in files if name.startswith(f"{folder}/")}

    def _checksum(self, member: zipfile.ZipInfo) -> str:
        try:
            file: Any = self._zip.open(member)
            with file:
                return hashlib.file_digest(file, "sha256").hexdigest()
        except _UNREADABLE:
            return "unreadable"

    def unpack(self, folder: Path) -> Path:
        """Write the study and results into a new folder, as plain files. Returns the study's."""
        folder.mkdir()
        if sum(one.file_size for one in self.files.values()) > shutil.disk_usage(folder).free:
            raise FindspotError(
                "There is no room to unpack it. Free some space in the temporary folder."
            )
        spellings = {_composed(name): name for name in self._listed()}
        for name, member in self.files.items():
            path = folder / spellings.get(name, name)
            path.parent.mkdir(parents=True, exist_ok=True)
            with self._zip.open(member) as source, path.open("wb") as target:
                shutil.copyfileobj(source, target)
        return folder / spellings.get(self.study, self.study)


def _composed(name: str) -> str:
    """macOS spells accents differently in file names."""
    return unicodedata.normalize("NFC", name)


def _check_members(members: list[zipfile.ZipInfo]) -> None:
    if len(members) > MOST_FILES or sum(one.file_size for one in members) > MOST_BYTES:
        raise FindspotError(
            f"It unpacks to over 50 GB or {MOST_FILES:,} files, which is the limit."
        )
    seen = set()
    for member in members:
        name = member.filename
        escapes = re.search(r"\\|(^|/)([A-Za-z]:|\.{0,2}(/|$))", name)
        if escapes or stat.S_ISLNK(member.external_attr >> 16) or name in seen:
            raise FindspotError(
                f"The entry {name!r} is a link, a repeat or a path out of the archive. Nothing "
                "was unpacked."
            )
        seen.add(name)
