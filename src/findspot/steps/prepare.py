"""The step that prepares a data set or a boundary."""

from functools import partial
from pathlib import Path

from findspot.core.notes import collecting
from findspot.readers.entries import Sources, prepare_boundary, prepare_data
from findspot.readers.placing import Setting
from findspot.steps.jobs import Order
from findspot.steps.store import keep, needed
from findspot.study.sources import Boundary, DataSet


def prepare(order: Order, target: Path) -> None:
    """Read or derive the entry, and store it with its notes."""
    options, paths = order.settings["options"], order.settings["paths"]
    sources = Sources(Setting(**order.settings["setting"]), paths, partial(needed, order))
    with collecting() as notes:
        if order.section == "data":
            frame = prepare_data(DataSet.model_validate(options), sources)
        else:
            frame = prepare_boundary(Boundary.model_validate(options), sources)
    keep(order, target, frame, notes)
