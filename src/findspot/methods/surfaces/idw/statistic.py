"""Inverse distance weighting."""

from functools import partial

import numpy as np
import pandas as pd

from findspot.core.coordinates import tolerance
from findspot.methods.analysis import Task, analysis
from findspot.methods.results import Part
from findspot.methods.surfaces.details import Details
from findspot.methods.surfaces.idw.settings import Idw
from findspot.methods.surfaces.mapping import surface_part
from findspot.methods.surfaces.neighbourhoods import Neighbourhood
from findspot.methods.surfaces.samples import each_value, samples_of

POWERS = (0.5, 1, 1.5, 2, 2.5, 3, 4, 5, 6)


@analysis(split=each_value)
def idw(task: Task, settings: Idw) -> Part[Details]:
    """Predict the mean of the samples, each weighted by 1 / distance^power.

    If the power is not given, table `candidates` has the validation error of each one tried.
    """
    samples = samples_of(task, settings)
    near, zero = Neighbourhood(samples, settings.nearest), tolerance(samples.points)
    power, tables = settings.power, {}
    if power is None:
        errors = [near.error(partial(inverse_distance, one, zero)) for one in POWERS]
        tables["candidates"] = pd.DataFrame({"power": POWERS, "rmse": errors})
        power = POWERS[np.argmin(errors)]
    rule = partial(inverse_distance, power, zero)
    description = {"interpolator": "idw", "details": f"power {power:g}, {near.describe()}"}
    part = surface_part(
        task, settings, samples, near.interpolator(rule, description | {"power": power})
    )
    part.tables |= tables
    return part


def inverse_distance(
    power: float, zero: float, offsets: np.ndarray, values: np.ndarray
) -> np.ndarray:
    """The weighted mean of each row. A target within `zero` of a sample takes its value."""
    squares = np.maximum(np.einsum("ijk,ijk->ij", offsets, offsets), zero**2)
    least = squares.min(axis=1, keepdims=True)
    weights = np.where(least <= zero**2, squares == least, (least / squares) ** (power / 2))
    return (weights * values).sum(axis=1) / weights.sum(axis=1)
