"""The step that puts finished results in place, and clears away what they replace."""

import filecmp
import json
import shutil
import sqlite3
from contextlib import ExitStack, closing, suppress
from dataclasses import asdict, dataclass, field
from pathlib import Path

from findspot.core.errors import FindspotError
from findspot.core.files import remove, replacing, write_text
from findspot.steps.jobs import Order
from findspot.steps.plan import Plan

MARKER = "INCOMPLETE.txt"
PREVIOUS = "previous"
_MANIFEST = "manifest.json"


@dataclass(frozen=True)
class Manifest:
    """The files in a results folder that findspot wrote. It deletes no others."""

    files: list[str] = field(default_factory=list)
    previous: list[str] = field(default_factory=list)
    warnings: list[list[str]] = field(default_factory=list)
    complete: bool = False

    @classmethod
    def read(cls, work: Path) -> "Manifest":
        """The manifest in a working folder, or an empty one."""
        with suppress(OSError, ValueError, TypeError):
            return cls(**json.loads((work / _MANIFEST).read_bytes()))
        return cls()

    def write(self, work: Path) -> None:
        """Store it."""
        write_text(work / _MANIFEST, json.dumps(asdict(self)))


def is_published(plan: Plan) -> bool:
    """Whether the results folder holds exactly what a plan would put there."""
    files = [plan.out / name for name in Manifest.read(plan.work).files]
    present = all(map(Path.exists, [plan.work / plan.publish.output, *files]))
    return bool(files) and present and not (plan.out / MARKER).exists()


def publish(order: Order, target: Path) -> None:
    """Copy the files that changed, and rename them into place only when all are copied."""
    work = Path.cwd()
    out, old, complete = work.parent, Manifest.read(work), order.settings["complete"]
    sources = _sources(order)
    _check_targets(out, [name for name in sources if name not in old.files], order)
    previous = old.previous
    copies = dict(sources)
    if old.complete and not complete:
        kept = {f"{PREVIOUS}/{name}": out / name for name in old.files if (out / name).exists()}
        copies, previous = copies | kept, list(kept)
    for receipt in target.parent.glob("[!.]*"):
        remove(receipt)
    with ExitStack() as renames:
        for name, source in copies.items():
            if not (out / name).exists() or not filecmp.cmp(source, out / name, shallow=False):
                shutil.copyfile(source, renames.enter_context(replacing(out / name)))
                for journal in ("-wal", "-shm") if name.endswith(".gpkg") else ():
                    renames.callback(remove, out / f"{name}{journal}")
        # Should the run be killed among the renames, both sets of files are on record.
        Manifest(sorted({*old.files, *sources}), previous).write(work)
    _clear(out, {*old.files, *(previous if complete else ())} - set(sources), order)
    Manifest(list(sources), [] if complete else previous, _warnings(order), complete).write(work)
    if complete:
        remove(out / MARKER)
        _prune(work, {order.id, *order.settings["keep"]})
    target.touch()


def _sources(order: Order) -> dict[str, Path]:
    """Each file to publish, by its path within the results."""
    sources: dict[str, Path] = {}
    for folder in map(Path, order.inputs.values()):
        for path in sorted(folder.rglob("*")):
            name = path.relative_to(folder).as_posix()
            if path.is_file() and not name.startswith("."):
                if name.casefold() in map(str.casefold, sources):
                    raise FindspotError(f"Two analyses would both write {name}. Rename one.")
                sources[name] = path
    return sources


def _is_input(path: Path, order: Order) -> bool:
    inputs = (Path(name) for name in order.settings["inputs"])
    return path.exists() and any(one.exists() and one.samefile(path) for one in inputs)


def _check_targets(out: Path, new: list[str], order: Order) -> None:
    for name in new:
        path = out / name
        foreign = path.suffix == ".gpkg" and path.exists() and not _is_ours(path)
        if foreign or _is_input(path, order):
            raise FindspotError(
                f"The results would overwrite {name}, which findspot did not write. "
                "Choose another folder with `--out`, or another `name:` for the study."
            )


def _is_ours(geopackage: Path) -> bool:
    address = f"{geopackage.as_uri()}?immutable=1"
    with suppress(sqlite3.Error), closing(sqlite3.connect(address, uri=True)) as database:
        return bool(database.execute("SELECT 1 FROM findspot_provenance").fetchone())
    return False


def _clear(out: Path, names: set[str], order: Order) -> None:
    for path in (out / name for name in names):
        if path.resolve().is_relative_to(out.resolve()) and not _is_input(path, order):
            path.unlink(missing_ok=True)
            for folder in path.relative_to(out).parents[:-1]:
                with suppress(OSError):
                    (out / folder).rmdir()
    for draft in [*out.glob(".*.part"), *out.glob("[!.]*/.*.part")]:
        remove(draft)


def _warnings(order: Order) -> list[list[str]]:
    files = (Path(folder, ".warnings") for folder in order.inputs.values())
    return [one for path in files if path.exists() for one in json.loads(path.read_bytes())]


def _prune(work: Path, keep: set[str]) -> None:
    """Delete the working files of jobs that the study no longer has."""
    for path in [*work.glob("[!.]*/*-*"), *work.glob("logs/*/*-*")]:
        if path.name.partition(".")[0] not in keep and path.parent.name != "status":
            remove(path)
