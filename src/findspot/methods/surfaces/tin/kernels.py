"""The compiled loop that leaves out each vertex."""

from math import nan

import numpy as np
from numba import njit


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
