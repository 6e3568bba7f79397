"""Placing a site grid on a map, or on another grid, by control points."""

import math

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from findspot.core.errors import FindspotError
from findspot.core.notes import inform, warn
from findspot.core.plausibility import belongs
from findspot.core.projection import describe, projected
from findspot.instruments.control import Control
from findspot.study.placement import Placement

# No map projection or tape is out by as much as this.
_MOST_STRETCH = 0.01


def control_targets(placement: Placement, crs: pyproj.CRS | None) -> gpd.GeoDataFrame:
    """Where the control points are to go, in a system of lengths."""
    places = np.array([point.to for point in placement.points])
    if crs is not None and not belongs(crs, places.mean(axis=0)):
        warn(f"The control points lie outside the area of {describe(crs)}. Check each `to`.")
    return projected(gpd.GeoDataFrame(geometry=shapely.points(places), crs=crs))


def fitted(
    frame: gpd.GeoDataFrame, fit: str, sources: np.ndarray, targets: gpd.GeoDataFrame
) -> gpd.GeoDataFrame:
    """Move a frame by the fit of `sources` to `targets`, and report it. Heights are kept."""
    places = shapely.get_coordinates(targets.geometry.to_numpy())
    control = _control(fit, sources, places)
    place = control.transform()
    if place is None:
        raise FindspotError(
            "The control points coincide or lie on one line, so they fix nothing. Add another."
        )
    _report(control, _control(fit, sources * (1, -1), places))
    # The fit is plain arithmetic, so it takes whole arrays as well as numbers.
    geometry = frame.geometry.to_numpy()
    moved = shapely.get_coordinates(geometry, include_z=True)
    moved[:, 0], moved[:, 1] = place(moved[:, 0], moved[:, 1])
    origin, *ends = (np.array(place(*point)) for point in ((0, 0), (1, 0), (0, 1)))
    _report_shape(ends[0] - origin, ends[1] - origin)
    shapes = gpd.array.from_shapely(shapely.set_coordinates(geometry.copy(), moved), targets.crs)
    return frame.set_crs(targets.crs, allow_override=True).set_geometry(shapes)


def _control(fit: str, sources: np.ndarray, places: np.ndarray) -> Control:
    return Control(fit, [(x, y) for x, y in places.tolist()], [(x, y) for x, y in sources.tolist()])


def _report(control: Control, mirrored: Control) -> None:
    residuals = control.residuals()
    if len(residuals) == (3 if control.fit == "affine" else 2):
        warn(control.describe())
    elif not control.is_poor:
        inform(control.describe())
    elif mirrored.residuals() and not mirrored.is_poor:
        raise FindspotError(
            "The control points fit only as a mirror image. If an axis of the grid runs south or "
            "west, add `reverse: y` or `reverse: x`; otherwise x and y are swapped."
        )
    else:
        worst = int(np.argmax(residuals)) + 1
        warn(f"{control.describe()} That is poor. Check them all, and first point {worst}.")


def _report_shape(x_axis: np.ndarray, y_axis: np.ndarray) -> None:
    scales = [math.hypot(*axis) for axis in (x_axis, y_axis)]
    bearing = math.degrees(math.atan2(*y_axis)) % 360
    shown = " and ".join(dict.fromkeys(f"{scale:.6f}" for scale in scales))
    message = f"The grid was placed with its y axis at {bearing:.4f}°, and a scale of {shown}."
    if max(abs(scale - 1) for scale in scales) > _MOST_STRETCH:
        warn(f"{message} Lengths change by that, and heights do not. Check `control` and `units`.")
    else:
        inform(message)
