"""Shapes as the points at their centres."""

import geopandas as gpd
import shapely

from findspot.core.errors import counted, naming_rows
from findspot.core.frames import ready
from findspot.core.notes import inform, warn
from findspot.core.projection import in_degrees, projected
from findspot.regions.polygons import valid_polygons


def centroids(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Replace each polygon or line by its centroid, such as a grave by one point. Points stay."""
    return as_centroids(ready(frame))


def as_centroids(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """The centroids of a frame that is being read, and is checked afterwards."""
    geometry = frame.geometry.to_numpy().copy()
    dimensions = shapely.get_dimensions(geometry)
    shapes = dimensions > 0
    if not shapes.any():
        return frame
    if in_degrees(frame):
        return as_centroids(projected(frame))
    for place in ((dimensions == 2) & ~shapely.is_valid(geometry)).nonzero()[0]:
        # The two halves of a bow tie have opposite signs, which throws the centroid far off.
        repaired = valid_polygons(frame.iloc[[place]]).geometry
        geometry[place] = repaired.iloc[0] if len(repaired) else geometry[place]
    middles = shapely.centroid(geometry)
    outside = (dimensions == 2) & ~shapely.intersects(geometry, middles)
    if outside.any():
        warn(f"Some centroids lie outside their polygons ({naming_rows(frame.index[outside])}).")
    inform(f"Centroids stand for {counted(int(shapes.sum()), 'shape')}.")
    geometry[shapes] = middles[shapes]
    return frame.set_geometry(gpd.array.from_shapely(geometry, frame.crs))
