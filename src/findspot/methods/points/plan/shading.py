"""Classes of value for a shaded plan."""

from itertools import pairwise

import numpy as np
import pandas as pd

from findspot.core.columns import numbers
from findspot.core.errors import FindspotError, TooLittleDataError, naming_rows
from findspot.core.raster import round_step
from findspot.methods.points.plan.settings import Distribution

NO_VALUE = "No value"
_SHADES = 6


def shades_of(frame: pd.DataFrame, settings: Distribution) -> pd.Categorical:
    """Each row's class, between round limits. On a log scale, 0 is a class of its own."""
    values = numbers(frame, settings.value or "")
    known = values[np.isfinite(values)]
    if not len(known):
        raise TooLittleDataError(f"No row has a value for {settings.value}.")
    if settings.shading == "log" and known.min() < 0:
        rows = naming_rows(frame.index[values < 0])
        raise FindspotError(f"{settings.value} is negative ({rows}). Use `shading: linear`.")
    is_skewed = known.min() >= 0 and pd.Series(known).skew() > 1
    is_log = (settings.shading == "log" or (is_skewed and not settings.shading)) and known.any()
    edges = _log_edges(known[known > 0]) if is_log else _linear_edges(known)
    names = [f"{low:g} to under {high:g}" for low, high in pairwise(edges)]
    # On a log scale this leaves 0 just before the first class.
    labels = np.array(["0", *names, NO_VALUE])[np.searchsorted(edges, values, side="right")]
    return pd.Categorical(
        labels, [one for one in ["0", *names, NO_VALUE] if one in names or one in labels]
    )


def _linear_edges(values: np.ndarray) -> np.ndarray:
    step = round_step(np.ptp(values) / _SHADES or 1)
    multiples = np.arange(np.floor(values.min() / step) - 1, np.floor(values.max() / step) + 3)
    return _round(values, multiples * step)


def _log_edges(values: np.ndarray) -> np.ndarray:
    low, high = np.log10([values.min(), values.max()])
    steps = [1, 2, 5] if high - low < 2.2 else [1, 3] if high - low < 3.5 else [1]
    return _round(values, np.outer(10 ** np.arange(np.floor(low) - 1, high + 2), steps).ravel())


def _round(values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """The fewest of some edges, freed of rounding error, that enclose the values."""
    edges = np.array([float(f"{edge:.12g}") for edge in edges])
    first, last = np.searchsorted(edges, [values.min(), values.max()], side="right")
    return edges[first - 1 : last + 1]
