"""Is the sampling good enough? Advice from a variogram, or trials on a known scatter."""

from collections.abc import Iterator

from findspot.analysis import Task, analysis
from findspot.results import Part
from findspot.study.surfaces import Sampling
from findspot.surfaces.advice import advise
from findspot.surfaces.kriging import each_variogram_value
from findspot.surfaces.recovery import each_design, recover


def _split(task: Task, settings: Sampling) -> Iterator[Task]:
    return (each_variogram_value if settings.variogram else each_design)(task, settings)


@analysis(split=_split)
def sampling(task: Task, settings: Sampling) -> Part:
    """Judge a sampling design.

    Given a variogram's result, `summary` says whether the quadrats are large and close enough,
    `spacings` gives the kriging error of other grids, and `next_pits` says where to dig.
    Given a scatter of points, `summary` has the error with which each design recovers it.
    """
    return advise(task, settings) if settings.variogram else recover(task, settings)
