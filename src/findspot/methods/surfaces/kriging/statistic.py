"""Ordinary, universal and block kriging."""

from findspot.core.notes import warn
from findspot.methods.analysis import Task, analysis
from findspot.methods.results import Part
from findspot.methods.surfaces.details import Details
from findspot.methods.surfaces.krigers import Kriger
from findspot.methods.surfaces.kriging.settings import Kriging
from findspot.methods.surfaces.mapping import surface_part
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
    return surface_part(
        task,
        settings,
        samples,
        lambda targets: kriger.predict(targets, settings.block),
        kriger.leave_one_out(),
        description,
    )
