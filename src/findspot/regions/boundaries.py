"""Making boundaries. A boundary is a GeoDataFrame with one row for each level."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.columns import numbers
from findspot.core.coordinates import with_geometry
from findspot.core.errors import FindspotError, naming_rows
from findspot.core.frames import as_checked, ready
from findspot.core.notes import warn
from findspot.core.projection import aligned, parse_crs
from findspot.regions.gaps import check_gaps, without_gaps
from findspot.regions.lines import outline_of_lines
from findspot.regions.polygons import (
    dissolve,
    from_rings,
    polygonal,
    valid_polygons,
)
from findspot.regions.region import Level, Region


def boundary(
    source: Any,
    *,
    hull: str | None = None,
    concavity: float = 0.3,
    snap: float | None = None,
    buffer: float = 0,
    minus: Sequence[Any] = (),
    z_range: Sequence[float] | None = None,
    crs: Any = None,
) -> gpd.GeoDataFrame:
    """Prepare a study boundary, and measure its area and perimeter.

    Parameters
    ----------
    source
        Polygons or closed lines, which are dissolved; a rectangle (west, south, east, north);
        a list of (x, y) vertices; or a list of such rings.
    hull
        "convex" or "concave", to enclose the source instead.
    concavity
        For a concave hull: 0 follows the points most closely, 1 is convex.
    snap
        Close gaps up to this wide between polygons, or between the ends of lines.
    buffer
        A distance to move the edge outward, or inward if negative.
    minus
        Other boundaries to cut out, such as unexcavated baulks.
    z_range
        The lowest and highest z, for analyses in three dimensions.
    crs
        The system of a source that has none.
    """
    if snap is not None and not snap >= 0:
        raise FindspotError("`snap` is a distance, and cannot be negative.")
    frame = ready(as_frame(source, parse_crs(crs)))
    region = _hull(frame, hull, concavity) if hull else as_region(frame, snap)
    if buffer:
        region = region.buffered(buffer)
    for other in minus:
        hole = as_region(aligned(as_frame(other), region.crs)).outline
        region = region.intersection(Level(polygonal(region.outline.difference(hole))))
    if z_range is not None:
        if len(z_range) != 2 or z_range[0] == z_range[1]:
            raise FindspotError("`z_range` needs two different heights, such as [-2.4, -0.7].")
        region = region.intersection(Level(region.outline, min(z_range), max(z_range)))
    return as_checked(region.to_frame())


def stack(levels: Sequence[gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    """Join boundaries that each have a `z_range` into one region with a stepped side."""
    regions = [as_region(aligned(level, levels[0].crs)) for level in levels]
    if not regions or not all(region.has_heights for region in regions):
        raise FindspotError("Every boundary in a stack needs a `z_range`.")
    joined = [level for region in regions for level in region.levels]
    is_hull = any(one.is_hull for one in regions)
    return as_checked(Region.stacked(joined, regions[0].crs, is_hull).to_frame())


def as_frame(source: Any, crs: Any = None) -> gpd.GeoDataFrame:
    """Accept any of the forms that `boundary` does. `crs` applies if the source has none."""
    if isinstance(source, gpd.GeoSeries):
        source = gpd.GeoDataFrame(geometry=source)
    elif not isinstance(source, gpd.GeoDataFrame):
        geometry = source if isinstance(source, shapely.Geometry) else _from_numbers(source)
        source = gpd.GeoDataFrame(geometry=[geometry], index=[1])
    return source.set_crs(crs) if source.crs is None and crs is not None else source


def as_region(frame: gpd.GeoDataFrame, snap: float | None = None) -> Region:
    """Read a frame of polygons or closed lines as a region."""
    frame = with_geometry(frame)
    dimensions = shapely.get_dimensions(frame.geometry.to_numpy())
    if (dimensions == 0).any():
        raise FindspotError(
            "A boundary cannot be made from points as they are. Add `hull: convex` or "
            "`hull: concave`, or name a data set of polygons or cells."
        )
    if len(frame) and (dimensions == 1).all():
        outline = outline_of_lines(frame.geometry.to_numpy(), list(frame.index), snap or 0)
        return Region.stacked([Level(outline)], frame.crs)
    frame = valid_polygons(frame)
    is_hull = "is_hull" in frame and bool(frame["is_hull"].any())
    polygons = frame.geometry.to_numpy()
    if (heights := _heights(frame)) is not None:
        levels = [Level(polygonal(one), *pair) for one, pair in zip(polygons, heights, strict=True)]
    else:
        levels = [Level(dissolve(polygons))]
        if snap is None and len(polygons) > 1:
            check_gaps(levels[0].outline, polygons)
    region = Region.stacked(levels, frame.crs, is_hull)
    if snap:
        levels = [replace(one, outline=without_gaps(one.outline, snap)) for one in region.levels]
        region = replace(region, levels=tuple(levels))
    return region


def _heights(frame: gpd.GeoDataFrame) -> list[list[float]] | None:
    """Each polygon's floor and top, if all have both."""
    if "z_bottom" not in frame or "z_top" not in frame:
        return None
    ends = frame[["z_bottom", "z_top"]]
    if not all(kind.kind in "if" for kind in ends.dtypes):
        ends = ends.assign(**{name: numbers(frame, name) for name in ends})
    heights = np.sort(ends.to_numpy(dtype=float, na_value=np.nan), axis=1)
    missing = np.isnan(heights).any(axis=1)
    if missing.any():
        warn(
            f"z_bottom or z_top is empty ({naming_rows(frame.index[missing])}), so the boundary is "
            "read in plan only. For three dimensions, fill them in or give `z_range`."
        )
    return None if missing.any() else heights.tolist()


def _from_numbers(source: Any) -> shapely.Geometry:
    try:
        if np.ndim(source[0]) == 0:
            west, south, east, north = map(float, source)
            rings = None
        else:
            nested = source if np.ndim(source[0]) == 2 else [source]
            rings = [np.asarray(ring, dtype=float)[:, :2] for ring in nested]
    except (TypeError, ValueError, IndexError, KeyError):
        raise FindspotError(
            "A boundary must be polygons, a rectangle (west, south, east, north) "
            "or a list of (x, y) vertices."
        ) from None
    if rings is not None:
        return from_rings(rings)
    if west >= east or south >= north:
        raise FindspotError(
            f"The rectangle {list(source)} is inside out. Give [west, south, east, north]."
        )
    return shapely.box(west, south, east, north)


def _hull(frame: gpd.GeoDataFrame, kind: str, concavity: float) -> Region:
    if kind not in ("convex", "concave"):
        raise FindspotError(f"`hull` must be convex or concave, not '{kind}'.")
    geometry = with_geometry(frame).geometry.to_numpy()
    vertices = shapely.multipoints(np.unique(shapely.get_coordinates(geometry), axis=0))
    hull = vertices.convex_hull if kind == "convex" else shapely.concave_hull(vertices, concavity)
    polygons = valid_polygons(frame[shapely.get_dimensions(frame.geometry.to_numpy()) == 2])
    return Region.stacked([Level(dissolve([hull, *polygons.geometry]))], frame.crs, is_hull=True)
