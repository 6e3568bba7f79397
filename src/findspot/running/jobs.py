"""A job, and the name that its settings, code and inputs give to its output."""

from __future__ import annotations

import hashlib
import json
import re
from dataclasses import asdict, dataclass, field
from functools import cache, cached_property
from pathlib import Path
from typing import Any

from findspot.core.files import PACKAGE, write_text
from findspot.core.versions import package_versions

# The code that only some steps run. A change to any other code reruns every job.
_SPECIAL_CODE = {
    "figures": ("draw", "report"),
    "outputs": ("assemble", "report", "publish", "archive"),
    "report": ("report",),
    "archives": ("archive",),
    "cli": (),
    "devices": (),
    "drafting": (),
    "demonstration": (),
    "workflow": (),
}


@dataclass(frozen=True, eq=False)
class Job:
    """One run of a step.

    Its output is named by a digest of all that it depends on, with each of the user's `files`
    known by its checksum. So an output that exists is current, whatever its date and wherever
    the study is moved. `context` holds what cannot change the output, such as where files are.
    """

    rule: str
    step: str
    section: str
    name: str
    settings: dict[str, Any]
    needs: dict[str, Job] = field(default_factory=dict)
    files: dict[Path, str] = field(default_factory=dict)
    context: dict[str, Any] = field(default_factory=dict)

    @property
    def code(self) -> str:
        """A digest of the code that the job runs."""
        return code_digest(self.step)

    @cached_property
    def id(self) -> str:
        """A name that is safe as a wildcard and in a command."""
        files = [[path.name, checksum] for path, checksum in self.files.items()]
        needs = {role: job.id for role, job in self.needs.items()}
        key = _digest([self.step, self.name, self.settings, self.code, needs, files])
        return f"{re.sub(r'[^A-Za-z0-9]+', '_', self.name)[:40]}-{key}"

    @property
    def output(self) -> str:
        """The file or folder that the job writes, within the working folder."""
        return f"{self.rule}/{self.id}"

    @property
    def log(self) -> str:
        """Where the job's own messages go."""
        return f"logs/{self.output}.log"


@dataclass(frozen=True)
class Order:
    """A job as it is frozen when a run starts. Its file keeps users' text out of its command."""

    id: str
    section: str
    name: str
    settings: dict[str, Any]
    inputs: dict[str, str]
    files: dict[str, str]
    context: dict[str, Any]
    output: str
    threads: int
    megabytes: int
    minutes: int
    group: str | None

    @classmethod
    def read(cls, path: Path) -> Order:
        """An order from its file."""
        return cls(**json.loads(path.read_bytes()))

    def write(self, work: Path) -> None:
        """Store it in a working folder."""
        write_text(work / "jobs" / f"{self.id}.json", json.dumps(asdict(self)))


def _digest(value: Any) -> str:
    return hashlib.sha256(json.dumps(value).encode()).hexdigest()[:12]


@cache
def _sources() -> dict[Path, str]:
    paths = sorted(path for path in PACKAGE.rglob("*.*") if "__pycache__" not in path.parts)
    return {
        path.relative_to(PACKAGE): hashlib.sha256(path.read_bytes()).hexdigest() for path in paths
    }


@cache
def code_digest(step: str) -> str:
    """A digest of a step's code, and of the versions of the libraries beneath it."""
    sources = [
        (path.as_posix(), digest)
        for path, digest in _sources().items()
        if step in _SPECIAL_CODE.get(path.parts[0], (step,))
    ]
    return _digest([sources, package_versions()])
