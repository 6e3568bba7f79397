"""The step that prepares a data set or a boundary."""

from functools import partial
from pathlib import Path
from typing import Any

from findspot.core.checksums import as_saved, checksum
from findspot.core.errors import MismatchError
from findspot.core.files import with_sidecars
from findspot.core.notes import collecting
from findspot.deriving.entries import Sources, prepare_boundary, prepare_data
from findspot.outputs.contents import Product
from findspot.readers.placing import Setting
from findspot.running.jobs import Order
from findspot.running.plan import UNRECORDED
from findspot.running.store import keep, needed
from findspot.study.sources import Boundary, DataSet


def prepare(order: Order, target: Path) -> None:
    """Read or derive the entry, and store it with its notes."""
    options = order.settings["options"]
    sources = Sources(Setting(**order.settings["setting"]), order.context, partial(needed, order))
    files = _as_planned(order)
    try:
        with collecting() as notes:
            if order.section == "data":
                frame = prepare_data(DataSet.model_validate(options), sources)
            else:
                frame = prepare_boundary(Boundary.model_validate(options), sources)
    finally:
        # A file saved while it was being read may have been read in part.
        _as_planned(order)
    keep(order, target, Product(order.section, order.name, frame, notes, files))


def _as_planned(order: Order) -> list[dict[str, Any]]:
    """A record of the job's files, which must be those that its output is named after."""
    present = [one for path in order.context.values() for one in with_sidecars(Path(path))]
    records = []
    for path in dict.fromkeys([*map(Path, order.files), *present]):
        planned, record = order.files.get(str(path), ""), _record(path)
        if record["sha256"] != planned and not planned.startswith(UNRECORDED):
            raise MismatchError(f"{path.name} was changed after the run began. Run it again.")
        records.append(record)
    return records


def _record(path: Path) -> dict[str, Any]:
    if not path.is_file():
        return {"sha256": None}
    with as_saved(path) as saved:
        return {"file": path.name, "bytes": saved.stat().st_size, "sha256": checksum(saved)}
