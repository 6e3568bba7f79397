"""The checks that every point analysis starts with."""

from collections.abc import Iterable
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd

from findspot.core.columns import check_class_count, classes, with_classes
from findspot.core.coordinates import distinct_sites, point_coordinates
from findspot.core.errors import (
    EmptyBoundaryError,
    TooLittleDataError,
    counted,
    listing,
    naming_rows,
)
from findspot.core.notes import inform, set_aside, warn
from findspot.core.selection import check_labels, find_label
from findspot.regions.region import Region

ALL = "(all)"
MOST_TYPES = 500
MOST_PAIRED = 100


def inside(frame: gpd.GeoDataFrame, region: Region | None, dimensions: int = 2) -> gpd.GeoDataFrame:
    """The points in the region. Those outside are reported."""
    coordinates = point_coordinates(frame, dimensions)
    if region is None:
        return frame
    contained = region.contains(coordinates)
    if not contained.any():
        swapped = region.contains(coordinates[:, 1::-1]).mean() > 0.5 and dimensions == 2
        hint = " They would fit with x and y swapped." if swapped else ""
        raise EmptyBoundaryError(
            f"The boundary contains none of the {counted(len(frame), 'point')}. It spans "
            f"{_span(region.outline.bounds)}, and they span {_span(frame.total_bounds)}. "
            f"Check {'`z_range`, ' if dimensions == 3 else ''}`x`, `y` and `crs`.{hint}"
        )
    if region.is_hull:
        warn(
            "The boundary is a hull, not the area that was searched. A hull is too tight, which "
            "makes points seem more evenly spaced than they are."
        )
    return set_aside(frame, ~contained, "outside the boundary")


def _span(bounds: np.ndarray) -> str:
    west, south, east, north = bounds
    return f"x {west:.8g} to {east:.8g}, y {south:.8g} to {north:.8g}"


def check_pattern(frame: gpd.GeoDataFrame, k: int, dimensions: int = 2) -> np.ndarray:
    """Return the coordinates, having made sure that each point has k neighbours."""
    if len(frame) <= k:
        remedy = f"Set `k` to {len(frame) - 1} or less." if len(frame) > 1 else "Add more points."
        raise TooLittleDataError(
            f"k = {k} needs at least {k + 1} points, but there are {len(frame)}. {remedy}"
        )
    coordinates = point_coordinates(frame, dimensions)
    sites, site = distinct_sites(coordinates)
    if len(sites) == 1:
        raise TooLittleDataError(
            f"All {len(frame):,} points are at one position. Check the `x` and `y` columns."
        )
    shared = np.bincount(site)[site] > 1
    if shared.any():
        warn(
            f"{shared.sum():,} points share a position with another, and are neighbours at "
            f"distance 0 ({naming_rows(frame.index[shared])})."
        )
    return coordinates


def check_types(data: gpd.GeoDataFrame, settings: Any) -> None:
    """Refuse a type that no stratum has."""
    groups = getattr(settings, "groups", None)
    grouped = (
        [name for names in groups.values() for name in names] if isinstance(groups, dict) else []
    )
    if settings.type:
        check_labels(data, settings.type, [*settings.types, *grouped])


def check_type_count(data: gpd.GeoDataFrame, settings: Any, in_pairs: bool = False) -> None:
    """As `check_types`, for a method whose work grows with the square of the types."""
    check_types(data, settings)
    if settings.type:
        frame = with_classes(data, settings.by)[0] if settings.by else data
        chosen = of_types(frame, settings.type, settings.types)
        strata = classes(chosen[0], settings.by).codes if settings.by else 0
        count = pd.Series(chosen[1]).groupby(strata + 0 * chosen[1]).nunique().to_numpy()
        limit = (MOST_PAIRED, "for testing each pair") if in_pairs else (MOST_TYPES, "for types")
        check_class_count(settings.type, count.max(initial=0), *limit)


def is_among(codes: np.ndarray, types: list[str], wanted: Iterable[str]) -> np.ndarray:
    """Which points are of any of the wanted types."""
    found = (find_label(types, name) for name in wanted)
    return np.isin(codes, [code for code in found if code is not None])


def of_types(
    frame: gpd.GeoDataFrame, column: str | None, wanted: list[str]
) -> tuple[gpd.GeoDataFrame, np.ndarray, list[str]]:
    """The points of the wanted types (all, if none is named), their codes and the types' names."""
    if column is None:
        return frame, np.zeros(len(frame), dtype=np.int64), [ALL]
    frame, labels = with_classes(frame, column)
    present = list(labels.categories)
    if not wanted:
        return frame, labels.codes.astype(np.int64), present
    found = {label: find_label(present, label) for label in wanted}
    absent = [label for label, code in found.items() if code is None]
    if absent:
        warn(f"There are no points of type {listing(absent)} here.")
    kept = list(dict.fromkeys(code for code in found.values() if code is not None))
    recode = np.full(len(present), -1)
    recode[kept] = np.arange(len(kept))
    codes = recode[labels.codes]
    inform(f"The chosen types hold {(codes >= 0).sum():,} of {counted(len(frame), 'point')}.")
    return frame[codes >= 0], codes[codes >= 0], [present[code] for code in kept]
