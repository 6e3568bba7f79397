"""The compiled loop of the conditional permutations."""

import numpy as np
from numba import njit


@njit(cache=True, nogil=True)
def conditional_tails(
    values: np.ndarray, degrees: np.ndarray, sums: np.ndarray, draws: np.ndarray, slack: float
) -> np.ndarray:
    """For each unit, how many draws of as many other units sum to at least, and at most, its own.

    Each row of `draws` lists distinct units, one more than any unit has neighbours.
    """
    counts = np.zeros((len(values), 2), dtype=np.int64)
    place = np.full(len(values), len(values))
    for draw in draws:
        running = np.cumsum(values[draw])
        place[draw] = np.arange(len(draw))
        for unit, degree in enumerate(degrees):
            # A unit that drew itself takes the next in line instead.
            total = running[degree] - values[unit if place[unit] < degree else draw[degree]]
            counts[unit, 0] += total >= sums[unit] - slack
            counts[unit, 1] += total <= sums[unit] + slack
        place[draw] = len(values)
    return counts
