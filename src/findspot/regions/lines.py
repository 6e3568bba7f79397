"""Lines that enclose an area."""

from collections.abc import Sequence

import numpy as np
import shapely

from findspot.core.coordinates import tolerance_of
from findspot.core.errors import FindspotError, counted
from findspot.core.notes import warn
from findspot.regions.polygons import from_rings

# CAD writes an arc by its angles, so its ends miss their neighbours by this share of the drawing.
_ROUNDING = 1e-6


def is_ring(geometry: np.ndarray) -> np.ndarray:
    """Which shapes are lines that end where they began, but for rounding."""
    gap = shapely.distance(shapely.get_point(geometry, 0), shapely.get_point(geometry, -1))
    closed = shapely.is_closed(geometry) | (gap <= _ROUNDING * shapely.length(geometry) / 4)
    is_line = shapely.get_dimensions(geometry) == 1
    return is_line & closed & (shapely.get_num_coordinates(geometry) > 3)


def enclosed(ring: shapely.Geometry, row: object = 1) -> shapely.Geometry:
    """The area within a closed line, which may need repair; or within the rings of one row."""
    parts = shapely.get_parts(ring)
    parts = parts[shapely.area(shapely.convex_hull(parts)) > 0] if len(parts) > 1 else parts
    if not len(parts):
        return shapely.MultiPolygon()
    if len(parts) > 1:
        return outline_of_lines(parts, [row] * len(parts))
    return shapely.MultiPolygon([shapely.Polygon(_vertices(parts[0]))])


def _vertices(ring: shapely.Geometry) -> np.ndarray:
    vertices = shapely.get_coordinates(ring)
    vertices[-1] = vertices[0]
    return vertices


def outline_of_lines(
    geometry: np.ndarray, rows: Sequence[object] | None = None, snap: float = 0
) -> shapely.MultiPolygon:
    """The area that closed lines enclose, or lines whose ends meet to within `snap`."""
    pieces, owner = shapely.get_parts(shapely.force_2d(geometry), return_index=True)
    labels = np.asarray(range(1, len(geometry) + 1) if rows is None else rows)[owner]
    closed = shapely.is_closed(pieces)
    rings, names = list(pieces[closed]), list(labels[closed])
    if not closed.all():
        extent = np.ptp(shapely.total_bounds(pieces[~closed]).reshape(2, 2), axis=0).max()
        loose = _ends_joined(pieces[~closed], max(snap, _ROUNDING * extent, tolerance_of(pieces)))
        merged = shapely.get_parts(shapely.line_merge(shapely.multilinestrings(_distinct(loose))))
        first = shapely.STRtree(loose).nearest(shapely.get_point(merged, 0))
        _refuse_open(merged, labels[~closed][first])
        rings, names = [*rings, *merged], [*names, *labels[~closed][first]]
    return from_rings([shapely.get_coordinates(ring) for ring in rings], names)


def _ends_joined(lines: np.ndarray, within: float) -> np.ndarray:
    """Move each end to the first of those that lie near it."""
    vertices, line = shapely.get_coordinates(lines, return_index=True)
    ends = np.flatnonzero((np.diff(line, prepend=-1) != 0) | (np.diff(line, append=-1) != 0))
    points = shapely.points(vertices[ends])
    end, near = shapely.STRtree(points).query(points, "dwithin", within)
    first = np.arange(len(ends))
    np.minimum.at(first, end, near)
    vertices[ends] = vertices[ends[first]]
    return shapely.linestrings(vertices, indices=line)


def _distinct(lines: np.ndarray) -> np.ndarray:
    keys = shapely.to_wkb(shapely.normalize(lines))
    first = np.sort(np.unique(keys, return_index=True)[1])
    if len(first) < len(lines):
        warn(f"The outline repeats {counted(len(lines) - len(first), 'line')}. Each is used once.")
    return lines[first]


def _refuse_open(lines: np.ndarray, rows: np.ndarray) -> None:
    for line, row in zip(lines, rows, strict=True):
        if not line.is_closed:
            start, end = (f"({x:.10g}, {y:.10g})" for x, y in (line.coords[0], line.coords[-1]))
            raise FindspotError(
                f"The outline is open between {start} and {end} (row {row}). Close it, or give "
                "`snap:`, the widest gap to close."
            )
