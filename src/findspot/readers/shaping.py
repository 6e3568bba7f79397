"""Shaping rows once they are read, wherever they came from."""

import geopandas as gpd

from findspot.core.columns import find_column
from findspot.core.selection import select
from findspot.readers.joining import join_table
from findspot.readers.objects import check_whole, merged_shots
from findspot.regions.centroids import as_centroids
from findspot.regions.squares import square_cells
from findspot.study.shaping import Shaping
from findspot.study.sources import DataOptions


def joined(frame: gpd.GeoDataFrame, options: Shaping) -> gpd.GeoDataFrame:
    """Add the columns of the table that `join` names."""
    return frame if options.join is None else join_table(frame, **options.join.model_dump())


def chosen(frame: gpd.GeoDataFrame, options: DataOptions) -> gpd.GeoDataFrame:
    """The rows that meet `where`."""
    kept = select(frame, options.where)
    if options.objects and len(kept) < len(frame):
        check_whole(frame, kept, options.objects)
    return kept


def as_objects(frame: gpd.GeoDataFrame, options: DataOptions) -> gpd.GeoDataFrame:
    """Apply `objects`. It comes last, so that the axes are in the study's system and unit."""
    positions = [name for name in (options.x, options.y, options.z, options.depth) if name]
    return merged_shots(frame, options.objects, positions) if options.objects else frame


def shaped(frame: gpd.GeoDataFrame, options: Shaping) -> gpd.GeoDataFrame:
    """Apply the settings that do not depend on where the rows came from."""
    if options.cell:
        frame = square_cells(frame, options.cell, options.anchor)
    if options.centroids:
        frame = as_centroids(frame)
    if options.label:
        frame = frame.copy(deep=False)
        frame.attrs["label"] = find_column(frame, options.label)
    return frame
