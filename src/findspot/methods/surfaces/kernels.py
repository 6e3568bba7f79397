"""Compiled loops for variogram models, lags and triangulations."""

from math import cosh, exp, gamma, log

import numpy as np
from numba import njit

SPHERICAL, EXPONENTIAL, GAUSSIAN, MATERN, LINEAR, POWER = range(6)


@njit(cache=True, nogil=True)
def _matern_correlation(h: float, smoothness: float) -> float:
    if smoothness == 0.5:
        return exp(-h)
    if smoothness == 1.5:
        return (1 + h) * exp(-h)
    if smoothness == 2.5:
        return (1 + h + h * h / 3) * exp(-h)
    if h < 1e-12:
        return 1.0
    # numba has no Bessel K. The trapezium rule on its integral converges to full precision.
    step, total = 0.125, exp(-h) / 2
    for node in range(1, int(max(log(200 / h), 1) / step) + 1):
        total += exp(-h * cosh(node * step)) * cosh(smoothness * node * step)
    return 2 * (h / 2) ** smoothness / gamma(smoothness) * total * step


@njit(cache=True, nogil=True, inline="always")
def shape_at(kind: int, h: float, shape: float) -> float:
    """A model with no nugget, and with partial sill and range 1."""
    if kind == SPHERICAL:
        h = min(h, 1.0)
        return h * (1.5 - 0.5 * h * h)
    if kind == EXPONENTIAL:
        return 1 - exp(-h)
    if kind == GAUSSIAN:
        return 1 - exp(-h * h)
    if kind == MATERN:
        return 1 - _matern_correlation(h, shape)
    return h if kind == LINEAR else h**shape


@njit(cache=True, nogil=True)
def shapes(kind: int, distances: np.ndarray, shape: float) -> np.ndarray:
    """`shape_at` of each distance."""
    values = np.empty(len(distances))
    for i in range(len(distances)):
        values[i] = shape_at(kind, distances[i], shape)
    return values
