"""Warnings about a file's axes and positions. Nothing is changed or left out."""

import geopandas as gpd

from findspot.core.notes import warn
from findspot.core.plausibility import EASTING, NORTHING, check_positions, words_of
from findspot.core.projection import parse_crs
from findspot.study.sources import FileOptions

_WESTING = {"west", "westing", "westings"}
_SOUTHING = {"south", "southing", "southings"}


def check_plausible(
    frame: gpd.GeoDataFrame, options: FileOptions, are_vertices: bool = False
) -> None:
    """Look for swapped or mirrored axes, and for positions that are probably mistakes."""
    x, y = words_of(options.x), words_of(options.y)
    if (NORTHING | _SOUTHING) & x and (EASTING | _WESTING) & y:
        warn(f"`x` is {options.x} and `y` is {options.y}, so the axes are probably swapped.")
    crs = parse_crs(frame.crs)
    backward = crs is not None and {"south", "west"} & {axis.direction for axis in crs.axis_info}
    for axis, name, words, against, along, letter in (
        ("x", options.x, x, _WESTING, EASTING, "w"),
        ("y", options.y, y, _SOUTHING, NORTHING, "s"),
    ):
        is_against = (against & words and not along & words) or words == {letter}
        if is_against and axis not in options.reverse and not (backward or options.control):
            warn(
                f"`{axis}` is {name}. If its values rise toward the {min(against)}, the plan is "
                f"mirrored: add `reverse: {axis}` beside the file."
            )
    check_positions(frame, are_vertices)
