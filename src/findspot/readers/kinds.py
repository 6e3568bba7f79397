"""Taking one kind of geometry from a layer."""

import geopandas as gpd
import shapely

from findspot.core.errors import FindspotError, counted
from findspot.core.notes import inform, set_aside, warn
from findspot.regions.lines import enclosed, is_ring
from findspot.regions.polygons import valid_polygons


def one_kind(frame: gpd.GeoDataFrame, wanted: str | None, centroids: bool) -> gpd.GeoDataFrame:
    """Points, lines or valid polygons alone. A closed line is a polygon, unless lines are wanted.

    For `centroids`, points may stand beside polygons, since all will be points.
    """
    dimensions = shapely.get_dimensions(frame.geometry.to_numpy())
    if wanted == "lines":
        if not (dimensions == 1).any():
            raise FindspotError(
                "It holds no lines. Remove `geometry: lines`, or name another file."
            )
        return set_aside(frame, dimensions != 1, "not a line")
    if not dimensions.any():
        return frame
    has_points = (dimensions == 0).any()
    if has_points and wanted == "points":
        return set_aside(frame, dimensions > 0, "not a point")
    if has_points and wanted is None and not centroids:
        raise FindspotError(
            "The layer mixes points with other shapes. Add `geometry: points`, "
            "`geometry: polygons` or `geometry: lines`."
        )
    if wanted is None and _is_network(frame):
        return frame
    frame = _rings_as_polygons(frame)
    dimensions = shapely.get_dimensions(frame.geometry.to_numpy())
    if has_points and wanted is None:
        warn("Points and the centroids of shapes are both read. For one kind, add `geometry:`.")
        return set_aside(frame, dimensions == 1, "an open line")
    if not (dimensions == 2).any():
        if wanted == "polygons":
            raise FindspotError("It holds no polygons or closed lines. Try `geometry: lines`.")
        return frame
    if wanted is None and (dimensions == 1).any():
        warn("The layer mixes areas with open lines. For the lines, add `geometry: lines`.")
    return valid_polygons(set_aside(frame, dimensions < 2, "not a polygon"))


def _is_network(frame: gpd.GeoDataFrame) -> bool:
    """Rivers and roads have a few loops. In a drawing, though, loose strokes surround outlines."""
    geometry = frame.geometry.to_numpy()
    if "drawn_in" in frame.attrs or (shapely.get_dimensions(geometry) != 1).any():
        return False
    rings = int(is_ring(geometry).sum())
    if 0 < rings < len(frame) / 2:
        warn(
            f"Most lines are open, so all are read as lines, with {counted(rings, 'closed one')}. "
            "Confirm it with `geometry: lines`, or add `geometry: polygons`."
        )
    return rings < len(frame) / 2


def _rings_as_polygons(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    geometry = frame.geometry.to_numpy().copy()
    closed = is_ring(geometry)
    if not closed.any():
        return frame
    inform(f"{closed.sum():,} closed lines were read as polygons.")
    geometry[closed] = list(map(enclosed, geometry[closed], frame.index[closed]))
    return frame.set_geometry(gpd.array.from_shapely(geometry, frame.crs))
