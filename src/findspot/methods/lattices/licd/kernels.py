"""Compiled loops over the windows of a lattice."""

import numpy as np
from numba import njit


@njit(cache=True, nogil=True)
def window_joins(
    window_starts: np.ndarray,
    window_units: np.ndarray,
    join_starts: np.ndarray,
    join_units: np.ndarray,
    codes: np.ndarray,
    black: np.ndarray,
) -> np.ndarray:
    """For each window: its black units, its BB, BW and WW joins, and its squared degrees.

    Windows and joins are rows of sparse matrices. `black[i]` is the black class in window i.
    """
    counts = np.zeros((len(codes), 5), dtype=np.int64)
    member_of = np.full(len(codes), -1)
    for window in range(len(codes)):
        units = window_units[window_starts[window] : window_starts[window + 1]]
        for unit in units:
            member_of[unit] = window
        for unit in units:
            white = int(codes[unit] != black[window])
            degree = whites = 0
            for other in join_units[join_starts[unit] : join_starts[unit + 1]]:
                is_member = member_of[other] == window
                degree += is_member
                whites += is_member & (codes[other] != black[window])
            counts[window, 0] += 1 - white
            counts[window, 1 + white] += degree - whites
            counts[window, 2 + white] += whites
            counts[window, 4] += degree * degree
    counts[:, 1:4] //= 2
    return counts


@njit(cache=True, nogil=True)
def count_colourings(
    slots: np.ndarray,
    joined: np.ndarray,
    freed: np.ndarray,
    most_black: int,
    cap: int,
    blacks_in_join: int,
) -> np.ndarray:
    """Count a window's colourings by (black units, joins of one kind, up to a cap).

    The units are taken in turn. Only the colours of the frontier, those with joins still to
    come, are remembered, as bits. Unit i takes the bit `slots[i]`, is joined to the bits in
    `joined[i]`, and finishes the bits in `freed[i]`.
    """
    states = 1 << (slots.max() + 1)
    ways = np.zeros((states, most_black + 1, cap + 1))
    following = np.zeros_like(ways)
    ways[0, 0, 0] = 1.0
    in_use, reach = 0, 0
    for step, slot in enumerate(slots):
        degree = _bits(joined[step])
        for state in range(states):
            if state & ~in_use:
                continue
            black_neighbours = _bits(state & joined[step])
            for colour in range(2):
                gain = black_neighbours * (colour + 1 == blacks_in_join)
                gain += (degree - black_neighbours) * (colour == blacks_in_join)
                target = (state & ~freed[step]) | (colour << slot if slot >= 0 else 0)
                for black in range(min(step, most_black - colour) + 1):
                    for joins in range(min(reach, cap) + 1):
                        total = min(joins + gain, cap)
                        following[target, black + colour, total] += ways[state, black, joins]
            ways[state] = 0.0
        in_use = (in_use & ~freed[step]) | (1 << slot if slot >= 0 else 0)
        reach += degree
        ways, following = following, ways
    return ways[0]


@njit(cache=True, nogil=True)
def _bits(number: int) -> int:
    count = 0
    while number:
        number &= number - 1
        count += 1
    return count


@njit(cache=True, nogil=True)
def shuffled_joins(
    joins: np.ndarray, size: int, black: int, simulations: int, generator: np.random.Generator
) -> np.ndarray:
    """The BB, BW and WW joins of random colourings of a window with so many black units."""
    counts = np.zeros((simulations, 3), dtype=np.int64)
    white = np.ones(size, dtype=np.int64)
    for simulation in range(simulations):
        left = black
        for unit in range(size):
            chosen = generator.random() * (size - unit) < left
            white[unit] = 1 - chosen
            left -= chosen
        ends = pairs = 0
        for join in range(len(joins)):
            first, second = white[joins[join, 0]], white[joins[join, 1]]
            ends += first + second
            pairs += first * second
        counts[simulation, 0] = len(joins) - ends + pairs
        counts[simulation, 1] = ends - 2 * pairs
        counts[simulation, 2] = pairs
    return counts
