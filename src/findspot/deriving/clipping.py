"""Cutting a data set to a boundary."""

from typing import Any

import geopandas as gpd

from findspot.core.frames import check_frame
from findspot.core.projection import aligned
from findspot.regions.boundaries import (
    as_frame,
    as_region,
)
from findspot.regions.polygons import (
    clipped,
    valid_units,
)


def clip(frame: gpd.GeoDataFrame, outline: Any) -> gpd.GeoDataFrame:
    """Cut points or polygons to a boundary. Rows left wholly outside are reported."""
    check_frame(frame)
    region = as_region(aligned(as_frame(outline), frame.crs))
    return clipped(valid_units(frame), region.outline)
