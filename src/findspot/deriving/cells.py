"""Making cells."""

from collections.abc import Sequence
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.coordinates import tolerance_of
from findspot.core.errors import FindspotError
from findspot.core.frames import ready
from findspot.regions.boundaries import as_frame, as_region
from findspot.regions.polygons import polygonal
from findspot.study.derived import Grid
from findspot.study.messages import validated

MOST_CELLS = 4_000_000
_SQUARE = np.array([(0, 0), (1, 0), (1, 1), (0, 1)])
_HEXAGON = np.array([(0, -2), (1, -1), (1, 1), (0, 2), (-1, 1), (-1, -1)])


def grid(
    boundary: Any,
    cell: float,
    shape: str = "square",
    origin: Sequence[float] = (0, 0),
    clip: bool = True,
) -> gpd.GeoDataFrame:
    """Lay squares or hexagons over a boundary, with their centres `cell` apart.

    One square has a corner at `origin`, or one hexagon its centre. Cells at the edge are cut to
    the boundary unless `clip` is false. Column `area` is the part of each that is inside.
    """
    options = {"over": "", "cell": cell, "shape": shape, "origin": origin, "clip": clip}
    settings = validated(Grid, options)
    region = as_region(ready(as_frame(boundary)))
    column, row, cells = _tiles(region.outline.bounds, settings)
    shapely.prepare(region.outline)
    near = shapely.intersects(region.outline, cells)
    column, row, cells = column[near], row[near], cells[near]
    parts, cut = cells.copy(), ~shapely.covers(region.outline, cells)
    parts[cut] = [polygonal(part) for part in shapely.intersection(cells[cut], region.outline)]
    area = shapely.area(parts)
    frame = gpd.GeoDataFrame(
        {"grid_column": column, "grid_row": row, "area": area},
        geometry=parts if settings.clip else cells,
        crs=region.crs,
    )[area > tolerance_of(region.outline) * shapely.length(parts)]
    return frame.set_axis(range(1, len(frame) + 1))


def _tiles(bounds: Sequence[float], settings: Grid) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Corners are whole numbers of small steps, so that adjacent cells share them exactly."""
    hexagonal = settings.shape == "hexagon"
    corners, stride = (_HEXAGON, (2, 3)) if hexagonal else (_SQUARE, (1, 1))
    step = settings.cell * np.array((0.5, 0.5 / np.sqrt(3)) if hexagonal else (1, 1))
    low, high = (np.reshape(bounds, (2, 2)) - settings.origin) / (step * stride)
    if np.prod(high - low + 3) > MOST_CELLS:
        raise FindspotError(
            f"`cell: {settings.cell:g}` makes over {MOST_CELLS:,} cells. Enlarge it."
        )
    ranges = (
        np.arange(np.floor(a) - 1, b + 1).astype(np.int64) for a, b in zip(low, high, strict=True)
    )
    column, row = (axis.ravel() for axis in np.meshgrid(*ranges))
    places = np.column_stack([column * stride[0] + hexagonal * (row % 2), row * stride[1]])
    return column, row, shapely.polygons((places[:, None] + corners) * step + settings.origin)
