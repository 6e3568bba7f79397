"""A plain distribution plan."""

import numpy as np
import pandas as pd
import shapely

from findspot.core.columns import classes
from findspot.core.errors import TooLittleDataError
from findspot.methods.analysis import Task, analysis
from findspot.methods.points.pattern import check_types, of_types
from findspot.methods.points.plan.details import Details
from findspot.methods.points.plan.settings import Distribution
from findspot.methods.results import Part

_UNTYPED = "(no type)"


@analysis(check=check_types)
def plan(task: Task, settings: Distribution) -> Part[Details]:
    """Draw points or polygons by type. Table `summary` counts each type."""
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
