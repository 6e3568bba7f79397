"""The compiled loop that bins pairs of samples."""

from math import sqrt

import numpy as np
from numba import njit

_STEPS = 4096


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
