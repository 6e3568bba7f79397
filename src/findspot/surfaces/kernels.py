"""Compiled loops for variogram models, lags and triangulations."""

from math import cosh, exp, gamma, log, nan, sqrt

import numpy as np
from numba import njit

SPHERICAL, EXPONENTIAL, GAUSSIAN, MATERN, LINEAR, POWER = range(6)
_STEPS = 4096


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


@njit(cache=True, nogil=True)
def bin_pairs(
    rows: np.ndarray,
    starts: np.ndarray,
    stops: np.ndarray,
    samples: np.ndarray,
    edges: np.ndarray,
    sectors: np.ndarray,
    robust: bool,
) -> np.ndarray:
    """Sum (pairs, distance, difference term) by (sector, lag, set), for pairs with a later sample.

    `samples` has rows x, y and value. A sector is (sine, cosine, least cosine of the deviation).
    Sector 0 of the result takes every pair.
    """
    # The first and last lags take the pairs that are too near and too far. Successive pairs tend
    # to share a lag, so they go to four sets of sums in turn, and need not wait for each other.
    sums = np.zeros((1 + len(sectors), len(edges) + 1, 4, 3))
    uppers = np.append(edges, np.inf)
    # A fine table of lags by distance saves searching the edges.
    scale = _STEPS / edges[-1]
    table = np.searchsorted(edges, (np.arange(_STEPS + 2) - 0.5) / scale).astype(np.uint32)
    distances, terms = np.empty(samples.shape[1]), np.empty(samples.shape[1])
    steps = np.empty(samples.shape[1], np.uint32)
    for place, i in enumerate(rows):
        x, y, value = samples[0, i], samples[1, i], samples[2, i]
        for run in range(starts.shape[1]):
            later = slice(max(starts[place, run], i + 1), stops[place, run])
            xs, ys, values = samples[0][later], samples[1][later], samples[2][later]
            for j in range(len(xs)):
                distances[j] = sqrt((xs[j] - x) ** 2 + (ys[j] - y) ** 2)
                steps[j] = np.int32(min(distances[j] * scale, _STEPS + 1.0))
                terms[j] = sqrt(abs(values[j] - value)) if robust else (values[j] - value) ** 2
            for j in range(len(xs)):
                distance, lag = distances[j], np.uint64(table[steps[j]])
                while distance > uppers[lag]:
                    lag += np.uint64(1)
                steps[j] = lag
                sums[0, lag, j & 3, 0] += 1
                sums[0, lag, j & 3, 1] += distance
                sums[0, lag, j & 3, 2] += terms[j]
            for k in range(len(sectors)):
                sine, cosine, least = sectors[k, 0], sectors[k, 1], sectors[k, 2]
                for j in range(len(xs)):
                    if abs((xs[j] - x) * sine + (ys[j] - y) * cosine) >= distances[j] * least:
                        sums[k + 1, steps[j], j & 3, 0] += 1
                        sums[k + 1, steps[j], j & 3, 1] += distances[j]
                        sums[k + 1, steps[j], j & 3, 2] += terms[j]
    return sums


@njit(cache=True, nogil=True)
def without_each_vertex(
    points: np.ndarray, values: np.ndarray, starts: np.ndarray, adjacent: np.ndarray
) -> np.ndarray:
    """The TIN's value at each vertex if it were removed; NaN if it is a corner of the hull.

    Of the triangles of its neighbours that hold it, the Delaunay one has the least weighted sum
    of squared distances. Where several tie, as on a grid, their values are averaged.
    """
    results = np.full(len(points), nan)
    for vertex in range(len(points)):
        ring = adjacent[starts[vertex] : starts[vertex + 1]]
        x, y = points[ring, 0] - points[vertex, 0], points[ring, 1] - points[vertex, 1]
        squares, least, total, tied = x * x + y * y, np.inf, 0.0, 0
        for a in range(len(ring)):
            for b in range(a):
                for c in range(b):
                    u, v = x[b] * y[c] - x[c] * y[b], x[c] * y[a] - x[a] * y[c]
                    w = x[a] * y[b] - x[b] * y[a]
                    area = u + v + w
                    if abs(area) < 1e-9 * squares[a] or min(u / area, v / area, w / area) < -1e-9:
                        continue
                    lift = (u * squares[a] + v * squares[b] + w * squares[c]) / area
                    if lift < least * (1 - 1e-7):
                        least, total, tied = lift, 0.0, 0
                    if lift <= least * (1 + 1e-7):
                        total += (
                            u * values[ring[a]] + v * values[ring[b]] + w * values[ring[c]]
                        ) / area
                        tied += 1
        if tied:
            results[vertex] = total / tied
    return results
