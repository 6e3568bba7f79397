"""The outputs that every interpolator shares: rasters, contours, predictions and validation."""

from collections.abc import Callable
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
import shapely

from findspot.core.columns import layer_of
from findspot.core.coordinates import centres
from findspot.core.errors import EmptyBoundaryError, TooLittleDataError
from findspot.core.notes import inform, warn
from findspot.core.raster import Raster
from findspot.core.significance import ratio
from findspot.methods.analysis import Task
from findspot.methods.results import Part
from findspot.methods.surfaces.details import Details
from findspot.methods.surfaces.samples import Samples
from findspot.methods.surfaces.settings import Mapped
from findspot.regions.polygons import polygonal
from findspot.regions.region import Level, Region

Estimate = tuple[np.ndarray, np.ndarray | None]
Predict = Callable[[np.ndarray], Estimate]


def surface_part(
    task: Task,
    settings: Mapped,
    samples: Samples,
    predict: Predict,
    left_out: Estimate,
    description: dict[str, Any],
) -> Part[Details]:
    """Assemble an interpolator's results from its predictor and its leave-one-out estimates."""
    validation = _validation(samples, left_out)
    summary = pd.DataFrame([description | _errors(samples, validation)])
    details: Details = {"transform": samples.transform, "points": samples.points, "outline": None}
    part = Part({"summary": summary, "validation": validation}, details)
    # A block's back-transformed value is a geometric mean, which has no lognormal correction.
    corrected = not getattr(settings, "block", None)

    def columns(targets: np.ndarray) -> dict[str, np.ndarray]:
        prediction, variance = predict(targets)
        if np.isnan(prediction).any():
            warn(f"{np.isnan(prediction).sum():,} places are beyond the samples' reach.")
        values = {"prediction": prediction}
        if variance is not None:
            values |= {"variance": variance, "standard_error": np.sqrt(variance)}
        return values | samples.transform.back(prediction, variance if corrected else None)

    if "at" in task.inputs:
        places = task.inputs["at"]
        part.tables["predictions"] = layer_of(places, columns(centres(places)))
    if "at" not in task.inputs or "boundary" in task.inputs or settings.cell:
        region = mapped_region(task, samples)
        grid = Raster.over(region, settings.cell)
        values = columns(grid.centres())
        part.rasters = {
            name: grid.filled(one) for name, one in values.items() if name != "variance"
        }
        contours = part.rasters["prediction"].contours(settings.contours)
        part.tables["contours"] = contours.assign(
            **samples.transform.back(contours["level"].to_numpy())
        )
        part.details["outline"] = region.outline
    return part


def mapped_region(task: Task, samples: Samples) -> Region:
    """The boundary, or else the convex hull of the samples."""
    if "boundary" in task.inputs:
        region = task.inputs["boundary"]
        if not region.contains(samples.points).any():
            raise EmptyBoundaryError(
                "The boundary contains none of the samples. Check `x`, `y` and `crs`."
            )
        return region
    vertices = shapely.get_coordinates(samples.frame.geometry.to_numpy())
    hull = polygonal(shapely.linestrings(vertices).convex_hull)
    if hull.area <= 1e-7 * hull.length**2:
        raise TooLittleDataError(
            "The samples lie on one line, so they enclose no area to map. Give a `boundary`, "
            "or predict at chosen places with `at`."
        )
    inform("With no `boundary`, the map covers the convex hull of the samples.")
    return Region((Level(hull),), task.data.crs)


def _validation(samples: Samples, left_out: Estimate) -> gpd.GeoDataFrame:
    predicted, variance = left_out
    residual = samples.values - predicted
    columns = {"observed": samples.values, "predicted": predicted, "residual": residual}
    if variance is not None:
        columns |= {"variance": variance, "z": ratio(residual, np.sqrt(variance))}
    points = gpd.points_from_xy(*samples.points.T, crs=samples.frame.crs)
    return layer_of(samples.frame.set_geometry(points), columns)


def _errors(samples: Samples, validation: pd.DataFrame) -> dict[str, Any]:
    count = len(samples.values)
    tested = validation[validation["predicted"].notna()]
    from_mean = (tested["observed"] - samples.values.mean()) * count / (count - 1)
    errors = {
        "scale": samples.transform.label,
        "samples": samples.digest,
        "n": count,
        "validated": len(tested),
        "rmse": np.sqrt((tested["residual"] ** 2).mean()),
        "mae": tested["residual"].abs().mean(),
        "bias": -tested["residual"].mean(),
        "rmse_of_mean": np.sqrt((from_mean**2).mean()),
    }
    if "z" in tested:
        errors["mean_squared_z"] = (tested["z"] ** 2).mean()
        errors["coverage_95"] = (tested["z"].abs() <= 1.959964).mean()
    if errors["rmse"] >= errors["rmse_of_mean"] * (1 - 1e-9):
        warn("This surface predicts no better than the plain mean of the samples.")
    return errors
