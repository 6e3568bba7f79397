"""Coordinate reference systems. A local site grid has none."""

import warnings
from typing import Any

import geopandas as gpd
import numpy as np
import pyproj
import shapely

from findspot.core.datums import report_shift
from findspot.core.errors import FindspotError, TooLittleDataError, naming_rows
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
        return _levelled(frame)
    _check_degrees(frame)
    return transformed(frame, _zone_of(frame))


def unwrapped(longitudes: np.ndarray) -> np.ndarray:
    """Longitudes from -180, or from 0 where they lie across the antimeridian."""
    usual = np.where(np.abs(longitudes) <= 180, longitudes, (longitudes + 180) % 360 - 180)
    return usual % 360 if np.ptp(usual % 360) < np.ptp(usual) - 1e-6 else usual


def _zone_of(frame: gpd.GeoDataFrame) -> pyproj.CRS:
    """The UTM zone at the middle of some degrees, or the polar system beyond the zones."""
    points = shapely.get_coordinates(frame.geometry.to_numpy())
    points = points[np.isfinite(points).all(axis=1)]
    if not len(points):
        raise TooLittleDataError("The data have no rows with a position.")
    longitude, latitude = (
        (axis.min() + axis.max()) / 2 for axis in (unwrapped(points[:, 0]), points[:, 1])
    )
    return _zone_at(longitude, latitude)


def _zone_at(longitude: float, latitude: float) -> pyproj.CRS:
    if not -80 <= latitude <= 84:
        return pyproj.CRS(5041 if latitude > 0 else 5042)
    # A middle on the line between two zones goes to the western one.
    zone = max(int(np.ceil((longitude + 180) % 360 / 6)), 1)
    return pyproj.CRS((32600 if latitude >= 0 else 32700) + zone)


def transformed(frame: gpd.GeoDataFrame, crs: pyproj.CRS) -> gpd.GeoDataFrame:
    """Project a frame, and say so. Heights end in the same unit as x and y."""
    if frame.crs == crs:
        return frame
    if in_degrees(frame):
        _check_degrees(frame)
    source, has_heights = frame.crs, bool(frame.has_z.any())
    # Only between two vertical systems is there a change of height for PROJ to make.
    is_solid = has_heights and len(source.axis_info) == len(crs.axis_info) == 3
    systems = (source, crs) if is_solid else (_in_plan(source), _in_plan(crs))
    factor = 1.0 if is_solid else metres_per_height(source) / metres_per_height(crs)
    geometry = _moved(frame.geometry.to_numpy(), systems, is_solid)
    result = frame.set_geometry(gpd.array.from_shapely(geometry, crs))
    if factor != 1 and has_heights:
        inform(f"Heights were multiplied by {factor:.7g}, to be in the same unit as x and y.")
        result = scaled(result, 1, factor)
    inform(f"Projected from {describe(source)} to {describe(crs)}.")
    return _levelled(result)


def _in_plan(crs: pyproj.CRS) -> pyproj.CRS:
    return crs.to_2d() if len(crs.axis_info) == 3 else crs


def _moved(
    geometry: np.ndarray, systems: tuple[pyproj.CRS, pyproj.CRS], is_solid: bool
) -> np.ndarray:
    refusal = (
        f"The coordinates cannot be taken from {describe(systems[0])} to {describe(systems[1])}."
    )
    try:
        transformer = pyproj.Transformer.from_crs(*systems, always_xy=True)
    except pyproj.exceptions.ProjError:
        raise FindspotError(
            f"{refusal} PROJ has no formula for it. Keep every input in one system, or place this "
            "one by `control` points."
        ) from None
    before = shapely.get_coordinates(geometry, include_z=True)
    heights = before[:, 2]
    # PROJ would lose the whole position for want of a height.
    moved = transformer.transform(before[:, 0], before[:, 1], np.nan_to_num(heights))
    after = np.column_stack(moved)
    after[:, 2] = np.where(np.isnan(heights) | (not is_solid), heights, after[:, 2])
    known = np.isfinite(before[:, :2]).all(axis=1)
    if not np.isfinite(after[known, :2]).all():
        raise FindspotError(f"{refusal} Check `crs:`.")
    if known.any() and (is_solid or systems[0].datum != systems[1].datum):
        report_shift(transformer, systems, before[known][known.sum() // 2], after[known, :2])
    return shapely.set_coordinates(geometry.copy(), after)


def _levelled(frame: gpd.GeoDataFrame) -> gpd.GeoDataFrame:
    """Distances in three dimensions need one unit, but a system may have feet beside metres."""
    crs = parse_crs(frame.crs)
    if crs is None or crs.is_geographic or metres_per_height(crs) == metres_per_unit(crs):
        return frame
    factor = metres_per_height(crs) / metres_per_unit(crs)
    if frame.has_z.any():
        warn(
            f"Heights in {describe(crs)} were multiplied by {factor:.7g}, to be in the same unit "
            "as x and y. Give `z_range` in that unit too."
        )
    return scaled(frame, 1, factor).set_crs(crs.to_2d(), allow_override=True)


def metres_per_height(crs: pyproj.CRS) -> float:
    """The unit of a system's vertical axis, or else that of its x and y."""
    axes = crs.axis_info
    return axes[2].unit_conversion_factor if len(axes) == 3 else metres_per_unit(crs)


def projection_of(crs: pyproj.CRS) -> pyproj.Proj | None:
    """A system's formula. PROJ lacks a few, such as the Levant Zone's."""
    try:
        with warnings.catch_warnings(action="ignore"):
            return pyproj.Proj(crs)
    except pyproj.exceptions.ProjError:
        return None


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
    if (projection := projection_of(crs)) is None:
        inform(f"PROJ has no formula for {describe(crs)}, so its distortion was not checked.")
        return
    west, south, east, north = frame.total_bounds
    position = projection([west, east], [south, north], inverse=True)
    factors = projection.get_factors(*position)
    scales = np.array([factors.meridional_scale, factors.parallel_scale])
    error = np.abs(scales[np.isfinite(scales)] - 1).max(initial=0)
    if error > 0.01:
        known = np.isfinite(position).all()
        zone = (
            _zone_at(unwrapped(np.array(position[0])).mean(), np.mean(position[1]))
            if known
            else crs
        )
        example = "" if zone == crs else f", such as EPSG:{zone.to_epsg()}"
        warn(
            f"{describe(crs)} distorts distances here by up to {error:.0%}. "
            f"Set the study's `crs:`, or call `to_crs`, with a system made for this area{example}."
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
        beyond = (np.abs(frame.bounds.to_numpy()) > (360, 90, 360, 90)).any(axis=1)
        if beyond.mean() < 0.1:
            x, y = shapely.get_coordinates(frame.geometry.iloc[beyond.argmax()])[0]
            raise FindspotError(
                f"Some positions cannot be longitude and latitude, such as ({x:.10g}, {y:.10g}) "
                f"({naming_rows(frame.index[beyond])}). Correct them, or leave them empty."
            )
        raise FindspotError(
            f"The coordinates are marked as longitude and latitude, but reach ({east:g}, "
            f"{north:g}). Give their real system with `crs:`, or `crs: local` for a site grid."
        )
