"""Is the sampling good enough? Advice from a variogram, or trials on a known scatter."""

from collections.abc import Iterator

from findspot.methods.analysis import Task, analysis
from findspot.methods.results import Part
from findspot.methods.surfaces.sampling.advice import advise
from findspot.methods.surfaces.sampling.details import Details
from findspot.methods.surfaces.sampling.recovery import each_design, recover
from findspot.methods.surfaces.sampling.settings import Sampling
from findspot.methods.surfaces.variogram.fitted import each_variogram_value


def _split(task: Task, settings: Sampling) -> Iterator[Task]:
    return (each_variogram_value if settings.variogram else each_design)(task, settings)


@analysis(split=_split)
def sampling(task: Task, settings: Sampling) -> Part[Details]:
    """Judge a sampling design.

    Given a variogram's result, `summary` says whether the quadrats are large and close enough,
    `spacings` gives the kriging error of other grids, and `next_pits` says where to dig.
    Given a scatter of points, `summary` has the error with which each design recovers it.
    """
    return advise(task, settings) if settings.variogram else recover(task, settings)
