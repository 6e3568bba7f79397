"""A plain distribution plan."""

from dataclasses import replace

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from findspot.core.columns import classes
from findspot.core.coordinates import point_coordinates
from findspot.core.errors import TooLittleDataError
from findspot.methods.analysis import Task, analysis
from findspot.methods.points.pattern import check_types, of_types
from findspot.methods.points.plan.details import Details
from findspot.methods.points.plan.settings import Distribution
from findspot.methods.points.plan.shading import shades_of
from findspot.methods.results import Part
from findspot.regions.polygons import valid_polygons

_UNTYPED = "(no type)"


def _check(data: gpd.GeoDataFrame, settings: Distribution) -> None:
    if not settings.value:
        check_types(data, settings)


@analysis(check=_check)
def plan(task: Task, settings: Distribution) -> Part[Details]:
    """Draw points or polygons by type. Table `summary` counts each type.

    With `value`, polygons are shaded in classes, which `summary` counts, under any `overlay`.
    """
    return _shaded(task, settings) if settings.value else _by_type(task, settings)


def _shaded(task: Task, settings: Distribution) -> Part[Details]:
    frame = valid_polygons(task.data)
    shades = shades_of(frame, settings)
    region, overlay = task.inputs.get("boundary"), task.inputs.get("overlay")
    details: Details = {
        "types": pd.Categorical([]),
        "outline": region and region.outline,
        "section": "none",
    }
    tables = {"summary": shades.value_counts().rename_axis("type").reset_index(name="n")}
    if overlay is not None:
        point_coordinates(overlay)
        check_types(overlay, settings)
        finds = _by_type(replace(task, data=overlay), settings)
        details, tables["overlay"] = finds.details, finds.tables["summary"]
    details["shaded"] = settings.value or "", frame.geometry.to_numpy(), shades
    return Part(tables, details)


def _by_type(task: Task, settings: Distribution) -> Part[Details]:
    frame = of_types(task.data, settings.type, settings.types)[0] if settings.types else task.data
    if frame.empty:
        raise TooLittleDataError("There is nothing of the chosen types to draw.")
    labels = pd.Categorical(np.full(len(frame), "All"))
    if settings.type:
        labels = classes(frame, settings.type)
        if labels.isna().any():
            labels = labels.add_categories(_UNTYPED).fillna(_UNTYPED)
    summary = labels.value_counts().rename_axis("type").reset_index(name="n")
    geometry, region = frame.geometry.to_numpy(), task.inputs.get("boundary")
    details: Details = {
        "types": labels,
        "outline": region and region.outline,
        "section": settings.section,
    }
    if shapely.get_dimensions(geometry).any():
        details["shapes"] = geometry
    else:
        details["points"] = shapely.get_coordinates(shapely.centroid(geometry))
        details["heights"] = shapely.get_z(geometry)
    return Part({"summary": summary}, details)
