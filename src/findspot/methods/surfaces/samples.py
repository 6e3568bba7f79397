"""Sample values: per unit area, transformed, and with repeated locations averaged."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass

import geopandas as gpd
import numpy as np

from findspot.core.coordinates import centres, distinct_sites
from findspot.core.errors import TooLittleDataError, naming_rows
from findspot.core.notes import warn
from findspot.core.search import build_tree, query
from findspot.methods.analysis import Task
from findspot.methods.surfaces.settings import Valued
from findspot.methods.values import Transform, transformed_column


@dataclass(frozen=True)
class Samples:
    """Values at distinct points, in spatial order. `frame` holds the first row at each."""

    frame: gpd.GeoDataFrame
    points: np.ndarray
    values: np.ndarray
    original: np.ndarray
    transform: Transform

    @property
    def digest(self) -> str:
        """A short name that two analyses share only if their samples are the same."""
        return hashlib.sha256(self.points.tobytes() + self.values.tobytes()).hexdigest()[:12]


def each_value(task: Task, settings: Valued) -> Iterator[Task]:
    """A task for each column of values. Tables gain a `value` column if there are several."""
    if len(settings.value) == 1:
        yield task
    else:
        yield from (task.subtask("value", column) for column in settings.value)


def samples_of(task: Task, settings: Valued) -> Samples:
    """Prepare a task's samples."""
    column = task.labels.get("value", settings.value[0])
    frame, original, transform = transformed_column(task.data, column, settings)
    if len(frame) < 3:
        raise TooLittleDataError(f"This needs 3 or more values of {column}, not {len(frame)}.")
    points, site = distinct_sites(centres(frame))
    repeats = np.bincount(site)
    if len(points) < 3:
        raise TooLittleDataError("The samples are at fewer than 3 places. Check `x` and `y`.")
    if repeats.max() > 1:
        rows = frame.index[repeats[site] > 1]
        warn(f"{len(rows):,} samples repeat a location, and were averaged ({naming_rows(rows)}).")
    values = np.bincount(site, transform.forward(original)) / repeats
    if np.ptp(values) == 0:
        raise TooLittleDataError(f"{column} does not vary from place to place: nothing to map.")
    first = np.unique(site, return_index=True)[1]
    return Samples(frame.iloc[first], points, values, original, transform)


def check_not_collinear(points: np.ndarray, method: str) -> None:
    """Refuse samples on one line, which say nothing about the slope across it."""
    spread = np.linalg.svd(points - points.mean(axis=0), compute_uv=False)
    if spread[1] < 1e-6 * spread[0]:
        raise TooLittleDataError(
            f"The samples lie on one line, and {method} needs them spread over an area. "
            "Use ordinary kriging or `idw`."
        )


def nearest_distances(points: np.ndarray) -> np.ndarray:
    """The distance from each sample to the next nearest."""
    return query(build_tree(points), points, 2)[0][:, 1]


MOST_GLOBAL_SAMPLES = 5000
