"""Deciding what system a file's coordinates are in, and bringing them into the study's."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.errors import FindspotError
from findspot.core.frames import as_checked
from findspot.core.notes import collecting, inform, warn
from findspot.core.plausibility import LATITUDE, LONGITUDE, looks_like_degrees, words_of
from findspot.core.projection import (
    aligned,
    check_distortion,
    in_degrees,
    length_unit,
    metres_per_height,
    metres_per_unit,
    parse_crs,
    projected,
    scaled,
)
from findspot.core.units import metres_in
from findspot.readers.site_grid import control_targets, fitted
from findspot.study.sources import FileOptions


@dataclass(frozen=True)
class Setting:
    """The study's `crs` and `units`."""

    crs: str | None = None
    units: str = "m"


def marked(frame: gpd.GeoDataFrame, options: FileOptions, setting: Setting) -> gpd.GeoDataFrame:
    """The frame, marked with the system that its coordinates are in."""
    if options.control:
        if frame.crs is not None and not (frame.attrs.get("undeclared") or options.crs):
            raise FindspotError(
                "`control` places a site grid, but the file names a coordinate system. If it is "
                "really on the site grid, add `crs: local` beside it."
            )
        return frame.set_crs(None, allow_override=True)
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


def oriented(frame: gpd.GeoDataFrame, options: FileOptions) -> gpd.GeoDataFrame:
    """Change the sign of the axes that `reverse` names."""
    if not options.reverse:
        return frame
    inform(f"The sign of {' and '.join(sorted(set(options.reverse)))} was changed.")
    signs = np.array([-1.0 if axis in options.reverse else 1.0 for axis in "xyz"])
    # Adding zero keeps -0.0 out of the results.
    geometry = shapely.transform(
        frame.geometry.to_numpy(), lambda xyz: xyz * signs[: xyz.shape[1]] + 0.0, include_z=None
    )
    return frame.set_geometry(gpd.array.from_shapely(geometry, frame.crs))


def placed(frame: gpd.GeoDataFrame, options: FileOptions, setting: Setting) -> gpd.GeoDataFrame:
    """Apply the units and any control points, and bring the frame into the study's system."""
    z_units = getattr(options, "z_units", None)
    if options.control is None:
        return into_study(in_own_units(frame, options.units, z_units, setting), setting)
    targets = control_targets(options.control, parse_crs(options.control.crs or setting.crs))
    marks = shapely.points([point.from_ for point in options.control.points])
    with collecting():
        sources = oriented(gpd.GeoDataFrame(geometry=marks, crs=targets.crs), options)
        sources = in_own_units(sources, options.units, None, setting)
    frame = in_own_units(frame.set_crs(targets.crs), options.units, z_units, setting)
    starts = shapely.get_coordinates(sources.geometry.to_numpy())
    return into_study(fitted(frame, options.control.fit, starts, targets), setting)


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
    drawn = frame.attrs.get("drawn_in")
    if not (drawn or units or z_units):
        return frame
    unit = metres_per_unit(frame.crs) if frame.crs else metres_in(setting.units)
    if drawn and not units and not in_degrees(frame) and abs(metres_in(drawn) / unit - 1) > 1e-5:
        # Templates set this, and many who draw in metres leave it as it came.
        taken = length_unit(frame.crs) or setting.units
        warn(
            f"The drawing gives its unit as {drawn} ($INSUNITS), but it is read as {taken}. "
            f"Add `units: {drawn}` beside the file to convert it, or `units: {taken}` if not."
        )
    if not units and not z_units:
        return frame
    if units and in_degrees(frame):
        raise FindspotError("`units` does not apply to degrees. For heights, use `z_units`.")
    upward = metres_per_height(frame.crs) if frame.crs else unit
    flat = metres_in(units) / unit if units else 1.0
    height = metres_in(z_units or units or "") / upward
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
    return as_checked(frame)
