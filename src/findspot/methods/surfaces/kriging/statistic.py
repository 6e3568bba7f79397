"""Ordinary, universal and block kriging."""

import numpy as np

from findspot.core.notes import warn
from findspot.core.significance import ALPHA
from findspot.methods.analysis import Task, analysis
from findspot.methods.results import Part
from findspot.methods.surfaces.details import Details
from findspot.methods.surfaces.krigers import Kriger
from findspot.methods.surfaces.kriging.settings import Kriging
from findspot.methods.surfaces.mapping import Estimate, Interpolator, surface_part
from findspot.methods.surfaces.samples import check_not_collinear, samples_of
from findspot.methods.surfaces.variogram.fitted import each_variogram_value, variogram_for


@analysis(split=each_variogram_value)
def kriging(task: Task, settings: Kriging) -> Part[Details]:
    """Predict a surface and its error from a variogram.

    Pass the samples and `variogram=`, or just the variogram's result. The rasters and the tables
    `contours` and `predictions` hold the surface; `validation` predicts each sample from the rest.
    """
    fitted = variogram_for(task)
    model = fitted.details["model"]
    samples = samples_of(task, task.inputs["variogram"].settings)
    if settings.drift == "linear":
        check_not_collinear(samples.points, "a linear drift")
    if fitted.tables["model"]["pure_nugget"].iloc[0]:
        warn("The variogram is a pure nugget, so the map is flat or shows only noise.")
    elif fitted.tables["model"]["p_structure"].iloc[0] > ALPHA:
        warn("The samples show no clear spatial structure, so the map may show only noise.")
    kriger = Kriger(
        samples.points, samples.values, model, settings.drift == "linear", settings.nearest
    )
    description = {
        "interpolator": "kriging",
        "details": ", ".join(
            [
                f"{model.type} model",
                f"nearest {settings.nearest}" if settings.nearest else "all samples",
                *(["linear drift"] if kriger.drift else []),
                *([f"blocks of {settings.block:g}"] if settings.block else []),
            ]
        ),
    }
    # A block's back-transformed value is a geometric mean, which has no such correction.
    has_mean = samples.transform.kind != "none" and not settings.block
    if has_mean and not model.has_sill:
        warn(
            f"The {model.type} model has no sill, so there is no back-transformed `mean`. Fit one "
            "that has."
        )

    def predict(targets: np.ndarray) -> Estimate:
        if has_mean and model.has_sill:
            return _tamed(kriger, *kriger.predict_smoothed(targets))
        return _tamed(
            kriger,
            *kriger.predict(targets, settings.block),
            np.full(len(targets), np.nan) if has_mean else None,
        )

    left_out = _tamed(kriger, *kriger.leave_one_out(), None)
    return surface_part(
        task, settings, samples, Interpolator(predict, left_out, kriger.refit, description)
    )


def _tamed(
    kriger: Kriger, prediction: np.ndarray, variance: np.ndarray, smoothing: np.ndarray | None
) -> Estimate:
    wild = kriger.is_wild(variance)
    return Estimate(np.where(wild, np.nan, prediction), np.where(wild, np.nan, variance), smoothing)
