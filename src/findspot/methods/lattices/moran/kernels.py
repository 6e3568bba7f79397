"""The compiled loops of the conditional permutations."""

import numpy as np
from numba import njit


@njit(cache=True, nogil=True)
def conditional_tails(
    values: np.ndarray,
    degrees: np.ndarray,
    sums: np.ndarray,
    slack: float,
    units: np.ndarray,
    draws: np.ndarray,
) -> np.ndarray:
    """For some units, how many draws of as many others sum to at least, and at most, their own.

    Each row of `draws` lists distinct units, one more than any unit has neighbours.
    """
    counts = np.zeros((len(units), 2), dtype=np.int64)
    place = np.full(len(values), len(values))
    for draw in draws:
        running = np.cumsum(values[draw])
        place[draw] = np.arange(len(draw))
        for row, unit in enumerate(units):
            degree = degrees[unit]
            # A unit that drew itself takes the next in line instead.
            total = running[degree] - values[unit if place[unit] < degree else draw[degree]]
            counts[row, 0] += total >= sums[unit] - slack
            counts[row, 1] += total <= sums[unit] + slack
        place[draw] = len(values)
    return counts


@njit(cache=True, nogil=True)
def distinct_draws(units: int, size: int, count: int, generator: np.random.Generator) -> np.ndarray:
    """Rows of distinct units, each the start of a shuffle."""
    pack, draws = np.arange(units), np.empty((count, size), dtype=np.int64)
    for row in range(count):
        for place in range(size):
            other = place + int(generator.random() * (units - place))
            pack[place], pack[other] = pack[other], pack[place]
            draws[row, place] = pack[place]
    return draws
