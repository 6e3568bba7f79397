"""The outputs that every interpolator shares: rasters, contours, predictions and validation."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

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
from findspot.methods.surfaces import gaps
from findspot.methods.surfaces.details import Details
from findspot.methods.surfaces.samples import Samples
from findspot.methods.surfaces.settings import Mapped
from findspot.regions.polygons import polygonal
from findspot.regions.region import Level, Region


class Estimate(NamedTuple):
    """Predictions. Kriging adds their variance, and by how much they vary less than the values."""

    prediction: np.ndarray
    variance: np.ndarray | None = None
    smoothing: np.ndarray | None = None


@dataclass(frozen=True)
class Interpolator:
    """How a method predicts: at places, at each sample from the rest, and from other samples."""

    predict: Callable[[np.ndarray], Estimate]
    left_out: Estimate
    refit: gaps.Refit
    description: dict[str, Any]


def surface_part(
    task: Task, settings: Mapped, samples: Samples, method: Interpolator
) -> Part[Details]:
    """Assemble an interpolator's results."""
    validation = _validation(samples, method.left_out)
    summary = method.description | _errors(samples, validation)
    details: Details = {"transform": samples.transform, "points": samples.points, "outline": None}
    tables, rasters = {"validation": validation}, {}
    if "at" in task.inputs:
        places = centres(task.inputs["at"])
        values = _columns(method.predict(places), samples, settings)
        tables["predictions"] = layer_of(task.inputs["at"], values)
    if "at" not in task.inputs or "boundary" in task.inputs or settings.cell:
        region = mapped_region(task, samples)
        grid, details["outline"] = Raster.over(region, settings.cell), region.outline
        places = grid.centres()
        values = _columns(method.predict(places), samples, settings)
        rasters = {name: grid.filled(one) for name, one in values.items() if name != "variance"}
        contours = rasters["prediction"].contours(settings.contours)
        tables["contours"] = contours.assign(**samples.transform.back(contours["level"].to_numpy()))
    mapped = places[np.isfinite(values["prediction"])]
    summary |= _across_gaps(samples, mapped if len(mapped) else places, method.refit, summary)
    return Part({"summary": pd.DataFrame([summary])} | tables, details, rasters)


def _columns(estimate: Estimate, samples: Samples, settings: Mapped) -> dict[str, np.ndarray]:
    prediction, variance, smoothing = estimate
    if missing := np.isnan(prediction).sum():
        why = " Their nearest samples lie too far off, or nearly on a line: raise `nearest`."
        warn(
            f"{missing:,} places are beyond the samples' "
            f"reach.{why * bool(getattr(settings, 'nearest', 0))}"
        )
    low, high = samples.values.min(), samples.values.max()
    if (np.abs(prediction - (low + high) / 2) > 1.5 * (high - low)).any():
        warn(
            f"The surface runs from {np.nanmin(prediction):.3g} to {np.nanmax(prediction):.3g}, "
            "far "
            f"beyond the samples' {low:.3g} to {high:.3g}. Do not trust it away from them."
        )
    values = {"prediction": prediction}
    if variance is not None:
        values |= {"variance": variance, "standard_error": np.sqrt(variance)}
    return values | samples.transform.back(prediction, smoothing)


def _across_gaps(
    samples: Samples, places: np.ndarray, refit: gaps.Refit, summary: dict[str, Any]
) -> dict[str, Any]:
    distances = gaps.distances_to_samples(samples, places)
    errors = gaps.errors_across(samples, distances, refit)
    if errors is not None:
        warn(
            f"A fifth of the map is over {np.quantile(distances, 0.8):.3g} from any sample, "
            "farther than the samples are from each other. Judge it by `rmse_mapped`."
        )
    rmse, of_mean = errors or (summary["rmse"], summary["rmse_of_mean"])
    return {
        "mapped_distance": np.median(distances),
        "has_gaps": errors is not None,
        "rmse_mapped": rmse,
        "rmse_mapped_of_mean": of_mean,
    }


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
    predicted, variance, _ = left_out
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
