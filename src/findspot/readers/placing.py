"""Deciding what system a file's coordinates are in, and bringing them into the study's."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from findspot.core.errors import FindspotError
from findspot.core.notes import inform, warn
from findspot.core.projection import (
    aligned,
    check_distortion,
    in_degrees,
    length_unit,
    metres_per_unit,
    parse_crs,
    projected,
    scaled,
)
from findspot.core.units import metres_in
from findspot.readers.plausibility import LATITUDE, LONGITUDE, looks_like_degrees, words_of
from findspot.study.sources import FileOptions


@dataclass(frozen=True)
class Setting:
    """The study's `crs` and `units`."""

    crs: str | None = None
    units: str = "m"


def marked(frame: gpd.GeoDataFrame, options: FileOptions, setting: Setting) -> gpd.GeoDataFrame:
    """The frame, marked with the system that its coordinates are in."""
    if options.crs is not None:
        return frame.set_crs(parse_crs(options.crs), allow_override=True)
    study = parse_crs(setting.crs)
    if frame.attrs.get("undeclared") and _is_not_geographic(frame, setting):
        warn("The file names no system, and was not read as degrees. Set `crs:` beside it.")
        return frame.set_crs(study, allow_override=True)
    if frame.crs is not None:
        return frame
    if _named_as_degrees(frame, options) and not (study and study.is_geographic):
        warn(f"{options.x} and {options.y} are taken as WGS 84 degrees. If not, set `crs:`.")
        return frame.set_crs(4326)
    are_lengths = options.units or frame.attrs.get("measured")
    if not (study and study.is_geographic) and not are_lengths and looks_like_degrees(frame):
        raise FindspotError(
            "The coordinates look like longitude and latitude, but nothing says so. Add "
            "`crs: EPSG:4326` beside the file if they are, or `crs: local` if they are not."
        )
    if study is not None:
        inform("The file names no coordinate system, and is taken to be in the study's.")
    return frame if study is None else frame.set_crs(study)


def _is_not_geographic(frame: gpd.GeoDataFrame, setting: Setting) -> bool:
    """GeoJSON is in degrees by its standard, but people save site grids in it too."""
    west, south, east, north = np.abs(frame.total_bounds)
    local = setting.crs is not None and parse_crs(setting.crs) is None
    return (
        max(west, east) > 180 or max(south, north) > 90 or (local and not looks_like_degrees(frame))
    )


def _named_as_degrees(frame: gpd.GeoDataFrame, options: FileOptions) -> bool:
    x, y = words_of(options.x), words_of(options.y)
    if LATITUDE & x and LONGITUDE & y:
        raise FindspotError("`x` must be the longitude and `y` the latitude. Swap them.")
    if frame.attrs.get("angular"):
        return True
    return bool(LONGITUDE & x and LATITUDE & y and np.abs(frame.total_bounds).max() <= 360)


def in_own_units(
    frame: gpd.GeoDataFrame, units: str | None, z_units: str | None, setting: Setting
) -> gpd.GeoDataFrame:
    """Convert coordinates to the unit of their system."""
    unit = metres_per_unit(frame.crs) if frame.crs else metres_in(setting.units)
    drawn = frame.attrs.get("drawn_in")
    if drawn and not units and not in_degrees(frame) and abs(metres_in(drawn) / unit - 1) > 1e-5:
        # Templates set this, and many who draw in metres leave it as it came.
        taken = length_unit(frame.crs) or setting.units
        warn(
            f"The drawing gives its unit as {drawn} ($INSUNITS), but it is read as {taken}. "
            f"Add `units: {drawn}` beside the file to convert it, or `units: {taken}` to confirm it."
        )
    if not units and not z_units:
        return frame
    if units and in_degrees(frame):
        raise FindspotError("`units` does not apply to degrees. For heights, use `z_units`.")
    flat, height = (metres_in(one) / unit if one else 1.0 for one in (units, z_units or units))
    inform(f"Coordinates were multiplied by {flat:.7g} and heights by {height:.7g}.")
    return scaled(frame, flat, height)


def into_study(frame: gpd.GeoDataFrame, setting: Setting) -> gpd.GeoDataFrame:
    """Project a frame to the study's system, and out of degrees whatever that is."""
    source, target = parse_crs(frame.crs), parse_crs(setting.crs)
    if target is not None and source is None:
        raise FindspotError(
            "A local grid cannot be placed in the study's coordinate system. "
            "Remove `crs: local` here, or make the whole study local."
        )
    if setting.crs is not None and source != target and not (target and target.is_geographic):
        frame = aligned(frame, target)
    frame = projected(frame)
    check_distortion(frame)
    return frame
