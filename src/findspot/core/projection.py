"""Coordinate reference systems. A local site grid has none."""

from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from findspot.core.errors import FindspotError
from findspot.core.notes import inform, warn


def parse_crs(crs: Any) -> pyproj.CRS | None:
    """Understand 'local', an EPSG code or anything else that PROJ accepts."""
    if crs is None or str(crs).strip().casefold() == "local":
        return None
    try:
        parsed = pyproj.CRS.from_user_input(int(crs) if str(crs).isdecimal() else crs)
    except pyproj.exceptions.CRSError:
        raise FindspotError(
            f"'{crs}' is not a known coordinate system. Give `crs: local` for a site grid, "
            "or a code such as EPSG:27700."
        ) from None
    undefined = parsed.is_engineering or parsed.name.casefold().startswith("undefined")
    return None if undefined else parsed


def in_degrees(frame: gpd.GeoDataFrame) -> bool:
    """Whether the coordinates are longitude and latitude."""
    crs = parse_crs(frame.crs)
    return crs is not None and crs.is_geographic


def projected(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Return the frame in a system whose coordinates are lengths."""
    if not in_degrees(frame):
        return frame
    _check_degrees(frame)
    return transformed(frame, frame.estimate_utm_crs())


def transformed(frame: gpd.GeoDataFrame, crs: pyproj.CRS) -> gpd.GeoDataFrame:
    """Project a frame, and say so."""
    if frame.crs == crs:
        return frame
    if in_degrees(frame):
        _check_degrees(frame)
    result = frame.to_crs(crs)
    if np.isinf(result.total_bounds).any():
        raise FindspotError(
            f"The coordinates cannot be taken from {describe(frame.crs)} to {describe(crs)}. "
            "Check `crs:`."
        )
    factor = metres_per_unit(frame.crs) / metres_per_unit(crs)
    if factor != 1 and result.has_z.any():
        inform(f"Heights were multiplied by {factor:.7g}, to be in the same unit as x and y.")
        result = scaled(result, 1, factor)
    inform(f"Projected from {describe(frame.crs)} to {describe(crs)}.")
    return result


def metres_per_unit(crs: pyproj.CRS) -> float:
    """The length of a system's unit. Heights beside degrees are in metres."""
    return 1.0 if crs.is_geographic else crs.axis_info[0].unit_conversion_factor


def scaled(frame: gpd.GeoDataFrame, flat: float, height: float) -> gpd.GeoDataFrame:
    """Multiply x and y by one factor, and any heights by another."""

    def convert(xyz: np.ndarray) -> np.ndarray:
        # Dividing 123 cm by 100 gives the same number as typing 1.23, and multiplying may not.
        return xyz / (1 / np.array([flat, flat, height])[: xyz.shape[1]])

    geometry = shapely.transform(frame.geometry.to_numpy(), convert, include_z=None)
    return frame.set_geometry(gpd.array.from_shapely(geometry, frame.crs))


def aligned(frame: gpd.GeoDataFrame, crs: pyproj.CRS | None) -> gpd.GeoDataFrame:
    """Bring a frame into another input's system. A frame with none is taken to be in it."""
    if parse_crs(frame.crs) is None:
        return frame.set_crs(crs, allow_override=True)
    if crs is not None and parse_crs(crs) is not None:
        return transformed(frame, crs)
    if in_degrees(frame):
        raise FindspotError(
            "Longitude and latitude cannot be placed on a local grid. If these coordinates are "
            "really on the site grid, add `crs: local` beside the file; otherwise give the "
            "study's `crs:` as an EPSG code."
        )
    warn(
        f"Coordinates marked as {describe(frame.crs)} are used as they stand on the local grid. "
        "Add `crs: local` beside the file to confirm it."
    )
    return frame.set_crs(crs, allow_override=True)


def check_distortion(frame: gpd.GeoDataFrame) -> None:
    """Warn where map distances are not ground distances, as in Web Mercator."""
    crs = parse_crs(frame.crs)
    if crs is None or not crs.is_projected or frame.empty:
        return
    projection = pyproj.Proj(crs)
    west, south, east, north = frame.total_bounds
    position = projection([west, east], [south, north], inverse=True)
    factors = projection.get_factors(*position)
    scales = np.array([factors.meridional_scale, factors.parallel_scale])
    error = np.abs(scales[np.isfinite(scales)] - 1).max(initial=0)
    if error > 0.01:
        warn(
            f"{describe(crs)} distorts distances here by up to {error:.0%}. "
            "Set `crs:` to a system made for this area."
        )


def describe(crs: pyproj.CRS) -> str:
    """Name a system for a message."""
    code = crs.to_epsg()
    return f"{crs.name} (EPSG:{code})" if code else crs.name


def length_unit(crs: pyproj.CRS | None) -> str | None:
    """The unit of a projected system, abbreviated for an axis."""
    parsed = parse_crs(crs)
    if parsed is None:
        return None
    name = parsed.axis_info[0].unit_name
    return {"metre": "m", "foot": "ft", "US survey foot": "US ft"}.get(name, name)


def _check_degrees(frame: gpd.GeoDataFrame) -> None:
    west, south, east, north = frame.total_bounds
    if max(abs(west), abs(east)) > 360 or max(abs(south), abs(north)) > 90:
        raise FindspotError(
            f"The coordinates are marked as longitude and latitude, but reach ({east:g}, "
            f"{north:g}). Give their real system with `crs:`, or `crs: local` for a site grid."
        )
