"""Cutting a data set to a boundary."""

from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.columns import KEPT_SHARE, cuts_of, find_column
from findspot.core.frames import check_frame
from findspot.core.projection import aligned
from findspot.core.significance import ratio
from findspot.core.text import free_name
from findspot.regions.boundaries import (
    as_frame,
    as_region,
)
from findspot.regions.polygons import (
    clipped,
    valid_units,
)


def clip(frame: gpd.GeoDataFrame, outline: Any) -> gpd.GeoDataFrame:
    """Cut points or polygons to a boundary. Rows left wholly outside are reported.

    If any polygon is cut, a column `kept_share` gives the share of each one's area that is left.
    """
    check_frame(frame)
    region = as_region(aligned(as_frame(outline), frame.crs))
    return cut_units(valid_units(frame), region.outline)


def cut_units(frame: gpd.GeoDataFrame, outline: shapely.MultiPolygon) -> gpd.GeoDataFrame:
    """`clip`, for valid units in the outline's system."""
    name = free_name(KEPT_SHARE, frame.columns)
    cut = clipped(frame.assign(**{name: shapely.area(frame.geometry.to_numpy())}), outline)
    shares = ratio(shapely.area(cut.geometry.to_numpy()), cut[name].to_numpy())
    return cut.assign(**{name: shares}) if (shares < 1 - 1e-9).any() else cut.drop(columns=name)


def counted_areas(frame: gpd.GeoDataFrame, column: str) -> np.ndarray:
    """The area that each polygon had when a column was filled in, before any later cut."""
    place = frame.columns.get_loc(find_column(frame, column))
    later = [name for name in cuts_of(frame) if frame.columns.get_loc(name) > place]
    return shapely.area(frame.geometry.to_numpy()) / frame[later].prod(axis=1).to_numpy(float)
