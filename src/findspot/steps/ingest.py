"""The step that prepares a data set."""

from pathlib import Path

import geopandas as gpd

from findspot.core.notes import collecting
from findspot.core.selection import select
from findspot.lattices.counting import count_points
from findspot.readers.files import read_data, shaped
from findspot.steps.jobs import Order
from findspot.steps.store import keep, needed
from findspot.study.sources import DataSet


def ingest(order: Order, target: Path) -> None:
    """Read or derive the rows, then count into them."""
    settings = DataSet.model_validate(order.settings["options"])
    with collecting() as notes:
        frame = _rows(order, settings)
        for name, tally in settings.count.items():
            frame = count_points(frame, needed(order, "data", tally.data), name, tally.by)
    keep(order, target, frame, notes)


def _rows(order: Order, settings: DataSet) -> gpd.GeoDataFrame:
    if settings.from_:
        return shaped(select(needed(order, "data", settings.from_), settings.where), settings)
    return read_data(Path(order.files[0]), settings, order.settings["crs"])
