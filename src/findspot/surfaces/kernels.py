"""Compiled loops for variograms and for kriging in a moving neighbourhood."""

from math import cosh, exp, gamma, log, nan, sqrt

import numpy as np
from numba import njit

SPHERICAL, EXPONENTIAL, GAUSSIAN, MATERN, LINEAR, POWER = range(6)
SMALLEST_PIVOT = 1e-10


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
def _shape(kind: int, h: float, shape: float) -> float:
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
    """`_shape` of each distance."""
    values = np.empty(len(distances))
    for i in range(len(distances)):
        values[i] = _shape(kind, distances[i], shape)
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
    """Sum (pairs, distance, difference term) by (sector, lag), for pairs with a later sample.

    `samples` has rows x, y and value. A sector is (sine, cosine, least cosine of the deviation).
    Sector 0 of the result takes every pair.
    """
    sums = np.zeros((1 + len(sectors), len(edges) - 1, 3))
    xs, ys, values = samples[0], samples[1], samples[2]
    # A fine table of lags by distance saves searching the edges.
    scale = 1024 / edges[-1]
    table = np.maximum(np.searchsorted(edges, (np.arange(1026) - 0.5) / scale) - 1, 0)
    for place, i in enumerate(rows):
        for run in range(starts.shape[1]):
            for j in range(max(starts[place, run], i + 1), stops[place, run]):
                east, north = xs[j] - xs[i], ys[j] - ys[i]
                distance = sqrt(east * east + north * north)
                if distance <= edges[0] or distance > edges[-1]:
                    continue
                lag = table[int(distance * scale)]
                while distance > edges[lag + 1]:
                    lag += 1
                difference = abs(values[j] - values[i])
                term = sqrt(difference) if robust else difference * difference
                sums[0, lag, 0] += 1
                sums[0, lag, 1] += distance
                sums[0, lag, 2] += term
                for k in range(len(sectors)):
                    along = abs(east * sectors[k, 0] + north * sectors[k, 1])
                    if along >= distance * sectors[k, 2]:
                        sums[k + 1, lag, 0] += 1
                        sums[k + 1, lag, 1] += distance
                        sums[k + 1, lag, 2] += term
    return sums


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"}, inline="always")
def _dot(first: np.ndarray, second: np.ndarray, length: int) -> float:
    total = 0.0
    for i in range(length):
        total += first[i] * second[i]
    return total


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def _factorise(matrix: np.ndarray, size: int) -> bool:
    """Cholesky's method in place, with reciprocals on the diagonal. False if near singular."""
    for row in range(size):
        for column in range(row):
            rest = matrix[row, column] - _dot(matrix[row], matrix[column], column)
            matrix[row, column] = rest * matrix[column, column]
        pivot = matrix[row, row] - _dot(matrix[row], matrix[row], row)
        if not pivot > SMALLEST_PIVOT * matrix[row, row]:
            return False
        matrix[row, row] = 1 / sqrt(pivot)
    return True


@njit(cache=True, nogil=True, fastmath={"reassoc", "contract"})
def _forward(factor: np.ndarray, vector: np.ndarray, size: int) -> None:
    for row in range(size):
        vector[row] = (vector[row] - _dot(factor[row], vector, row)) * factor[row, row]


@njit(cache=True, nogil=True)
def _prepare_system(
    near: np.ndarray, kind: int, model: np.ndarray, factor: np.ndarray, solved: np.ndarray
) -> bool:
    """Factorise the covariance of the increments from the last of some samples.

    Increments have a covariance even under a model with no sill, and need no Lagrange multiplier.
    `solved` receives their x, y and value, each whitened, and their semivariance.
    """
    nugget, sill, shape = model[0], model[1], model[2]
    size = len(near) - 1
    for i in range(size):
        for axis in range(3):
            solved[axis, i] = near[i, axis] - near[size, axis]
        distance = sqrt(solved[0, i] ** 2 + solved[1, i] ** 2)
        solved[3, i] = nugget + sill * _shape(kind, distance, shape)
        factor[i, i] = 2 * solved[3, i]
        for j in range(i):
            distance = sqrt((near[i, 0] - near[j, 0]) ** 2 + (near[i, 1] - near[j, 1]) ** 2)
            between = nugget + sill * _shape(kind, distance, shape)
            factor[i, j] = solved[3, i] + solved[3, j] - between
    if not _factorise(factor, size):
        return False
    for axis in range(3):
        _forward(factor, solved[axis], size)
    return True


@njit(cache=True, nogil=True)
def _drift_terms(
    solved: np.ndarray, right: np.ndarray, east: float, north: float, size: int
) -> tuple[float, float]:
    """What a fitted slope adds to the prediction and to its variance; NaN if it has no fit."""
    xs, ys, values = solved[0], solved[1], solved[2]
    xx, xy, yy = _dot(xs, xs, size), _dot(xs, ys, size), _dot(ys, ys, size)
    determinant = xx * yy - xy * xy
    if not determinant > SMALLEST_PIVOT * (xx + yy) ** 2:
        return nan, nan
    east, north = east - _dot(xs, right, size), north - _dot(ys, right, size)
    first, second = (yy * east - xy * north) / determinant, (xx * north - xy * east) / determinant
    shift = first * _dot(xs, values, size) + second * _dot(ys, values, size)
    return shift, first * east + second * north


@njit(cache=True, nogil=True)
def krige_locally(
    samples: np.ndarray,
    targets: np.ndarray,
    neighbours: np.ndarray,
    kind: int,
    model: np.ndarray,
    support: np.ndarray,
    drift: bool,
) -> np.ndarray:
    """The prediction and variance at each target; NaN where its system is singular.

    `samples` holds (x, y, value) in units of the range. `model` is (nugget, partial sill, shape,
    mean semivariance within the support, distance that counts as zero). `support` holds the
    (x, y, weight) of the points that make up a block, or of one point.
    """
    nugget, sill, shape, within_support, zero = model[0], model[1], model[2], model[3], model[4]
    count = neighbours.shape[1]
    size = count - 1
    results = np.full((len(targets), 2), nan)
    near, factor = np.empty((count, 3)), np.empty((size, size))
    solved, right = np.empty((4, size)), np.empty(count)
    solvable = False
    for t in range(len(targets)):
        # Adjacent cells often have the same neighbours, and then share a factorisation.
        changed = t == 0
        for i in range(count):
            changed = changed or neighbours[t, i] != neighbours[t - 1, i]
        if changed:
            for i in range(count):
                for axis in range(3):
                    near[i, axis] = samples[neighbours[t, i], axis]
            solvable = _prepare_system(near, kind, model, factor, solved)
        if not solvable:
            continue
        for i in range(count):
            right[i] = 0.0
            for node in range(len(support)):
                east = targets[t, 0] + support[node, 0] - near[i, 0]
                north = targets[t, 1] + support[node, 1] - near[i, 1]
                distance = sqrt(east * east + north * north)
                if distance > zero or len(support) > 1:
                    right[i] += support[node, 2] * (nugget + sill * _shape(kind, distance, shape))
        for i in range(size):
            right[i] = solved[3, i] + right[size] - right[i]
        _forward(factor, right, size)
        results[t, 0] = near[size, 2] + _dot(right, solved[2], size)
        results[t, 1] = 2 * right[size] - within_support - _dot(right, right, size)
        if drift:
            east, north = targets[t, 0] - near[size, 0], targets[t, 1] - near[size, 1]
            shift, extra = _drift_terms(solved, right, east, north, size)
            results[t, 0] += shift
            results[t, 1] += extra
    return results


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
