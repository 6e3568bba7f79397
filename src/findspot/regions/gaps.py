"""Slivers left between polygons that were meant to meet."""

import numpy as np
import shapely

from findspot.core.notes import warn
from findspot.regions.polygons import polygonal

# A gap narrower than this share of a typical polygon's side is a slip of digitising.
_SLIVER = 0.005


def without_gaps(outline: shapely.MultiPolygon, width: float) -> shapely.MultiPolygon:
    """Fill every crack and hole that is no wider than `width`."""
    reach = 0.5005 * width
    closed = outline.buffer(reach, join_style="mitre").buffer(-reach, join_style="mitre")
    return polygonal(shapely.normalize(closed))


def check_gaps(outline: shapely.MultiPolygon, polygons: np.ndarray) -> None:
    """Warn of slivers, whose sides count as edge, and which an inward buffer opens wide."""
    widest = float(f"{_SLIVER * np.sqrt(np.median(shapely.area(polygons))):.1g}")
    closed = without_gaps(outline, widest).length
    if closed > 0.99 * outline.length:
        return
    enough = closed + 0.01 * (outline.length - closed)
    widths = (widest / 100, widest / 10)
    width = next((one for one in widths if without_gaps(outline, one).length <= enough), widest)
    warn(
        f"Slivers between the polygons count as edge: the perimeter is {outline.length:.6g}, and "
        f"{closed:.6g} without them. Give the boundary `snap: {width:.10f}".rstrip("0").rstrip(".")
        + "` to close them, or `snap: 0` to keep them."
    )
