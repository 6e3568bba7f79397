"""The versions of the packages that results depend on."""

import re
from contextlib import suppress
from functools import cache
from importlib import metadata

from findspot import __version__

# These run a study, and have no bearing on its results.
_BYSTANDERS = {"bagit", "filelock", "packaging", "psutil", "pyserial", "rich", "snakemake", "typer"}


@cache
def package_versions() -> dict[str, str]:
    """findspot and each library that it computes or draws with."""
    versions = {"findspot": __version__}
    with suppress(metadata.PackageNotFoundError):
        for requirement in sorted(metadata.requires("findspot") or []):
            name = re.split(r"[^\w.-]", requirement)[0]
            if "extra ==" not in requirement and name not in _BYSTANDERS:
                versions[name] = metadata.version(name)
    return versions
