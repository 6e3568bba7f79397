"""Repairing, assembling and dissolving polygons."""

from collections.abc import Sequence

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.coordinates import tolerance_of, with_geometry
from findspot.core.errors import EmptyBoundaryError, FindspotError, counted, naming_rows
from findspot.core.notes import inform, set_aside, warn

# Two rings that differ by under this share of their area are one ring.
_RETRACED = 0.005


def polygonal(geometry: shapely.Geometry) -> shapely.MultiPolygon:
    """The parts of a geometry that have area."""
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiPolygon(list(parts[shapely.area(parts) > 0]))


def _linear(geometry: shapely.Geometry) -> shapely.MultiLineString:
    parts = shapely.get_parts(shapely.get_parts(geometry))
    return shapely.MultiLineString(list(parts[shapely.length(parts) > 0]))


def valid_polygons(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """A polygon layer with invalid rings repaired and empty rows set aside, both reported."""
    frame = with_geometry(frame)
    geometry = shapely.force_2d(frame.geometry.to_numpy())
    other = shapely.get_dimensions(geometry) < 2
    if other.any():
        raise FindspotError(
            f"This needs polygons, but the data hold a {geometry[other][0].geom_type} "
            f"({naming_rows(frame.index[other])}). For rows that are grid squares, give `cell:`."
        )
    invalid = ~shapely.is_valid(geometry)
    if invalid.any():
        broken = geometry[invalid]
        geometry[invalid] = [_repaired(polygon) for polygon in broken]
        warn(
            f"Repaired {counted(len(broken), 'invalid polygon')} "
            f"({naming_rows(frame.index[invalid])}; first fault: "
            f"{shapely.is_valid_reason(broken[0])}). Their area was "
            f"{shapely.area(broken).sum():.6g} and is {shapely.area(geometry[invalid]).sum():.6g}."
        )
    frame = frame.set_geometry(gpd.array.from_shapely(geometry, frame.crs))
    return set_aside(frame, shapely.area(geometry) == 0, "the polygon has no area")


def _repaired(polygon: shapely.Geometry) -> shapely.MultiPolygon:
    return polygonal(shapely.make_valid(polygon, method="structure", keep_collapsed=False))


def dissolve(polygons: Sequence[shapely.Geometry] | np.ndarray) -> shapely.MultiPolygon:
    """The union of valid polygons."""
    if len(polygons) == 1:
        return polygonal(polygons[0])
    union = polygonal(shapely.union_all(polygons))
    if union.is_empty:
        return union
    # Rounding leaves hairline cracks between cells, whose sides would count as perimeter.
    width = 100 * tolerance_of(union)
    closed = union.buffer(width, join_style="mitre").buffer(-width, join_style="mitre")
    cracked = closed.length < union.length * (1 - 1e-4)
    return polygonal(shapely.normalize(closed if cracked else union))


def from_rings(
    rings: Sequence[np.ndarray], rows: Sequence[object] | None = None
) -> shapely.MultiPolygon:
    """Assemble vertex lists. A ring within another is a hole, and one within a hole an island.

    `rows` says where each ring starts in its file.
    """
    rows = range(1, len(rings) + 1) if rows is None else rows
    for number, ring in enumerate(rings, start=1):
        if len(np.unique(ring, axis=0)) < 3:
            raise FindspotError(
                f"Ring {number} has fewer than 3 distinct vertices (row {rows[number - 1]}). "
                "Add more."
            )
    frame = gpd.GeoDataFrame(geometry=[shapely.Polygon(ring) for ring in rings], index=rows)
    polygons = sorted(_drawn_once(valid_polygons(frame)), key=lambda polygon: -polygon.area)
    result = shapely.MultiPolygon()
    for polygon in polygons:
        shared = result.intersection(polygon).area / polygon.area
        if 1e-6 < shared < 1 - 1e-6:
            raise FindspotError(
                "Two rings cross, so one is neither a hole nor a separate part. "
                "Make each its own boundary, and cut one from the other with `minus:`."
            )
        result = result.difference(polygon) if shared > 0.5 else result.union(polygon)
    return polygonal(result)


def _drawn_once(frame: gpd.GeoDataFrame) -> np.ndarray:
    """The rings, less any that retraces an earlier one and so would cut it out as a hole."""
    rings = frame.geometry.to_numpy()
    first, second = shapely.STRtree(rings).query(rings)
    areas = shapely.area(rings)
    alike = (first < second) & np.isclose(areas[first], areas[second], rtol=_RETRACED, atol=0)
    first, second = first[alike], second[alike]
    apart = shapely.area(shapely.symmetric_difference(rings[first], rings[second]))
    again = np.isin(np.arange(len(rings)), second[apart <= _RETRACED * areas[first]])
    if again.any():
        warn(f"A ring is drawn twice, and is used once ({naming_rows(frame.index[again])}).")
    return rings[~again]


def valid_units(frame: gpd.GeoDataFrame, needs_polygons: bool = False) -> gpd.GeoDataFrame:
    """Valid polygons, or points where those will do."""
    frame = with_geometry(frame)
    has_area = (shapely.get_dimensions(frame.geometry.to_numpy()) == 2).any()
    return valid_polygons(frame) if needs_polygons or has_area else frame


def clipped(frame: gpd.GeoDataFrame, outline: shapely.MultiPolygon) -> gpd.GeoDataFrame:
    """Cut points, lines or valid polygons to an outline. Rows left wholly outside are reported."""
    geometry = frame.geometry.to_numpy().copy()
    within = tolerance_of(outline)
    shapely.prepare(outline)
    outside = ~shapely.dwithin(outline, geometry, within)
    cut = ~outside & (shapely.area(geometry) > 0) & ~shapely.covers(outline, geometry)
    geometry[cut] = [polygonal(piece) for piece in shapely.intersection(geometry[cut], outline)]
    outside[cut] = shapely.area(geometry[cut]) <= within * shapely.length(geometry[cut])
    crossing = ~outside & (shapely.get_dimensions(geometry) == 1)
    crossing &= ~shapely.covers(outline, geometry)
    geometry[crossing] = [_linear(one) for one in shapely.intersection(geometry[crossing], outline)]
    outside[crossing] = shapely.length(geometry[crossing]) <= within
    if (crossing & ~outside).any():
        inform(f"The boundary cuts {counted(int((crossing & ~outside).sum()), 'line')}.")
    if outside.all():
        raise EmptyBoundaryError(
            f"The boundary contains none of the {counted(len(frame), 'row')}. "
            "Check that `x`, `y` and `crs` agree between the two."
        )
    if (cut & ~outside).any():
        inform(f"The boundary cuts {counted(int((cut & ~outside).sum()), 'polygon')}.")
    kept = set_aside(frame, outside, "outside the boundary")
    return kept.set_geometry(gpd.array.from_shapely(geometry[~outside], frame.crs))
