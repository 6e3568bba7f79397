"""The filled areas of a drawing, as one row for each object that they show."""

from contextlib import suppress

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.errors import FindspotError, naming_rows
from findspot.core.notes import inform, set_aside, warn
from findspot.regions.lines import enclosed, is_ring, outline_of_lines

FILLS = ("HATCH", "SOLID")
# CAD fills an outline whose edges all but meet. This is a share of their usual length.
_GAP = 0.05


def hatched_areas(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """One command may hatch thirty postholes, and their common centre is none of them."""
    geometry, is_hatch = frame.geometry.to_numpy().copy(), (frame["Entity"] == "HATCH").to_numpy()
    if not is_hatch.any():
        return frame
    for place in np.flatnonzero(is_hatch & (shapely.get_dimensions(geometry) == 1)):
        geometry[place] = _closed(geometry[place], frame.index[place])
    are_areas = shapely.get_type_id(geometry) == shapely.GeometryType.MULTIPOLYGON
    parts = [
        shapely.get_parts(shape) if is_split else [shape]
        for shape, is_split in zip(geometry, is_hatch & are_areas, strict=True)
    ]
    counts = np.array([len(some) for some in parts])
    if (several := counts > 1).any():
        warn(
            f"Some hatches fill several separate areas ({naming_rows(frame.index[several])}). "
            f"Each of those {counts[several].sum():,} areas is read as an object."
        )
        inform("The areas of a hatch share a row number.", read=int(counts.sum()) - len(frame))
    areas = frame.iloc[np.repeat(np.arange(len(frame)), counts)]
    return areas.set_geometry([part for some in parts for part in some])


def _closed(edges: shapely.Geometry, row: object) -> shapely.Geometry:
    """GDAL gives the bare edges of a hatch where it cannot join them exactly."""
    gap = _GAP * float(np.median(shapely.length(shapely.get_parts(edges))))
    with suppress(FindspotError):
        return outline_of_lines(np.array([edges]), [row], gap)
    return edges


def without_fills(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Hatching inside an outline would count the object twice."""
    geometry, fills = frame.geometry.to_numpy(), frame["Entity"].isin(FILLS).to_numpy().copy()
    rings = geometry[~fills & is_ring(geometry)]
    if not fills.any() or not len(rings):
        return frame
    outlined = shapely.union_all(shapely.make_valid([enclosed(ring) for ring in rings]))
    hatched = shapely.make_valid(geometry[fills])
    fills[fills] = shapely.area(shapely.difference(hatched, outlined)) <= 0.02 * shapely.area(
        hatched
    )
    return set_aside(frame, fills, "hatching within an outline")
