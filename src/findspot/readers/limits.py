"""Limits on the size of an input, far above real use, so that a wrong file fails at once."""

import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from findspot.core.errors import FindspotError

MOST_BYTES = 2_000_000_000
MOST_UNZIPPED_BYTES = 2_000_000_000
MOST_MEMBERS = 10_000


def check_size(path: Path) -> None:
    """Refuse a file that is missing, empty or too large."""
    if not path.is_file():
        raise FindspotError("There is no such file. Check the path.")
    size = path.stat().st_size
    if size == 0:
        raise FindspotError("The file is empty. Save it again.")
    if size > MOST_BYTES:
        raise FindspotError(f"The file is {size / 1e9:.1f} GB, and the limit is 2 GB. Split it.")


def check_unzipped_size(path: Path) -> None:
    """Refuse a zip file or workbook that would unpack to too much."""
    try:
        with zipfile.ZipFile(path) as archive:
            members = archive.infolist()
    except zipfile.BadZipFile:
        return
    if len(members) > MOST_MEMBERS or sum(one.file_size for one in members) > MOST_UNZIPPED_BYTES:
        raise FindspotError(
            f"The file unpacks to over 2 GB or {MOST_MEMBERS:,} files, the limit. Split it."
        )


@contextmanager
def naming(path: Path, layer: str | None = None) -> Iterator[None]:
    """Put the file's name, and the layer's, in front of any error."""
    try:
        yield
    except FindspotError as error:
        place = f"In layer {layer}: " if layer and f"'{layer}'" not in str(error) else ""
        raise type(error)(f"{path.name}: {place}{error}") from None
    except OSError as error:
        raise FindspotError(f"{path.name}: {error.strerror or error}.") from None
