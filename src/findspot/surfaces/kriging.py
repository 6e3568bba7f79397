"""Ordinary, universal and block kriging."""

from collections.abc import Iterator

from findspot.analysis import Task, analysis
from findspot.core.errors import FindspotError, TooLittleDataError
from findspot.core.notes import warn
from findspot.results import Part, Result
from findspot.study.base import Analysis
from findspot.study.surfaces import Kriging
from findspot.surfaces.krigers import Kriger
from findspot.surfaces.mapping import surface_part
from findspot.surfaces.samples import check_not_collinear, each_value, samples_of


def each_variogram_value(task: Task, settings: Analysis) -> Iterator[Task]:
    """A task for each column that the variogram analysed."""
    variogram: Result = task.inputs["variogram"]
    if settings.by and variogram.settings.by not in (None, settings.by):
        raise FindspotError(f"The variogram is by {variogram.settings.by}. Remove `by` here.")
    return each_value(task, variogram.settings)


def variogram_for(task: Task) -> Part:
    """The part of the variogram that goes with a task's stratum and column."""
    for part in task.inputs["variogram"].parts:
        if part.labels.items() <= task.labels.items():
            return part
    raise TooLittleDataError("There is no variogram for it.")


@analysis(split=each_variogram_value)
def kriging(task: Task, settings: Kriging) -> Part:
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
