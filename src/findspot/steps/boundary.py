"""The step that prepares a boundary."""

from pathlib import Path

import geopandas as gpd

from findspot.core.notes import collecting
from findspot.core.projection import parse_crs
from findspot.core.selection import select
from findspot.readers.files import into_study_crs, read_outline
from findspot.regions import boundaries
from findspot.steps.jobs import Order
from findspot.steps.store import keep, needed
from findspot.study.sources import Boundary


def boundary(order: Order, target: Path) -> None:
    """Make the outline, then enclose, buffer, cut and limit it as the settings say."""
    settings = Boundary.model_validate(order.settings["options"])
    with collecting() as notes:
        frame = boundaries.boundary(
            _source(order, settings),
            minus=[needed(order, "boundaries", name) for name in settings.minus],
            **settings.model_dump(include={"hull", "concavity", "buffer", "z_range"}),
        )
    keep(order, target, frame, notes)


def _source(order: Order, settings: Boundary) -> gpd.GeoDataFrame:
    crs = order.settings["crs"]
    if settings.file:
        return read_outline(Path(order.files[0]), settings, crs, hull=bool(settings.hull))
    if settings.from_:
        return select(needed(order, "data", settings.from_), settings.where)
    if settings.stack:
        return boundaries.stack([needed(order, "boundaries", name) for name in settings.stack])
    typed = boundaries.as_frame(
        settings.rectangle or settings.vertices, parse_crs(settings.crs or crs)
    )
    return into_study_crs(typed, crs)
