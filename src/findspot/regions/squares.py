"""Square cells from the points that place them."""

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.coordinates import merge_close, point_coordinates, tolerance
from findspot.core.errors import FindspotError, naming_rows
from findspot.core.notes import warn
from findspot.core.projection import in_degrees

_ANCHORS = {"sw": (0, 0), "se": (1, 0), "nw": (0, 1), "ne": (1, 1), "centre": (0.5, 0.5)}


def square_cells(frame: gpd.GeoDataFrame, cell: float, anchor: str = "sw") -> gpd.GeoDataFrame:
    """Turn each point into a square of side `cell`, of which it is the corner `anchor`."""
    if in_degrees(frame):
        raise FindspotError("Cells cannot be square in degrees. Give projected coordinates.")
    low = point_coordinates(frame) - cell * np.array(_ANCHORS[anchor])
    within = tolerance(np.vstack([low, low + cell]))
    cores = shapely.box(*(low + within).T, *(low + cell - within).T)
    overlapping = np.bincount(shapely.STRtree(cores).query(cores)[0]) > 1
    if overlapping.any():
        warn(
            f"Some cells overlap ({naming_rows(frame.index[overlapping])}). "
            "Check `cell:`, and look for repeated rows."
        )
    # Adjacent cells must share an edge exactly, although 0.2 + 0.1 is not 0.3.
    (west, east), (south, north) = (
        merge_close(np.array([axis, axis + cell]), within) for axis in low.T
    )
    return frame.set_geometry(
        gpd.array.from_shapely(shapely.box(west, south, east, north), frame.crs)
    )
