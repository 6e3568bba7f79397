"""Shaping rows once they are read, wherever they came from."""

import geopandas as gpd

from findspot.core.columns import find_column
from findspot.readers.joining import join_table
from findspot.regions.squares import square_cells
from findspot.study.shaping import Shaping


def joined(frame: gpd.GeoDataFrame, options: Shaping) -> gpd.GeoDataFrame:
    """Add the columns of the table that `join` names."""
    return frame if options.join is None else join_table(frame, **options.join.model_dump())


def shaped(frame: gpd.GeoDataFrame, options: Shaping) -> gpd.GeoDataFrame:
    """Apply the settings that do not depend on where the rows came from."""
    if options.cell:
        frame = square_cells(frame, options.cell, options.anchor)
    if options.label:
        frame = frame.copy(deep=False)
        frame.attrs["label"] = find_column(frame, options.label)
    return frame
