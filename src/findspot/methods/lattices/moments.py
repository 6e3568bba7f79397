"""Cliff and Ord's moments of join counts.

A join count is J = 1/2 sum of w_ij f(class i, class j), where f marks the joins of interest.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse


class Sums(NamedTuple):
    """The three sums of a matrix that the moments depend on. Each may be an array."""

    total: np.ndarray | float
    squares: np.ndarray | float
    margins: np.ndarray | float


def sums_of(weights: sparse.csr_array) -> Sums:
    """S0, S1 and S2 of a weights matrix."""
    both = weights + weights.T
    return Sums(weights.sum(), (both.data**2).sum() / 2, (both.sum(axis=1) ** 2).sum())


def same_class_sums(size: np.ndarray) -> Sums:
    """The sums of the matrix that marks pairs within a class of some size."""
    pairs = size * (size - 1.0)
    return Sums(pairs, 2 * pairs, 4 * pairs * (size - 1))


def between_class_sums(first: np.ndarray, second: np.ndarray) -> Sums:
    """The sums of the matrix that marks pairs from two classes."""
    pairs = 2.0 * first * second
    return Sums(pairs, 2 * pairs, 2 * pairs * (first + second))


def different_class_sums(sizes: np.ndarray) -> Sums:
    """The sums of the matrix that marks pairs from any two different classes."""
    others = sizes.sum() - sizes.astype(float)
    return Sums(sizes @ others, 2 * (sizes @ others), 4 * (sizes @ others**2))


def nonfree_moments(n: np.ndarray | int, w: Sums, f: Sums) -> tuple[np.ndarray, np.ndarray]:
    """The mean and variance of J over all arrangements of the classes."""
    # With under 3 or 4 units there are no triples or quadruples, and those numerators are 0.
    pairs = np.maximum(n * (n - 1.0), 1)
    triples = pairs * np.maximum(n - 2, 1)
    quadruples = triples * np.maximum(n - 3, 1)
    mean = w.total * f.total / pairs / 2
    square = (
        w.squares * f.squares / (2 * pairs)
        + (w.margins - 2 * w.squares) * (f.margins - 2 * f.squares) / (4 * triples)
        + (w.total**2 + w.squares - w.margins) * (f.total**2 + f.squares - f.margins) / quadruples
    ) / 4
    variance = square - mean**2
    return mean, np.where(variance > 1e-13 * square, variance, 0.0)


def free_moments(w: Sums, marked: np.ndarray, probabilities: np.ndarray) -> tuple[float, float]:
    """The mean and variance of J when each unit draws its class independently."""
    given_one = marked @ probabilities
    chance, chance_of_two = probabilities @ given_one, probabilities @ given_one**2
    variance = w.squares / 4 * (chance - chance**2)
    variance += (w.margins / 4 - w.squares / 2) * (chance_of_two - chance**2)
    return float(w.total / 2 * chance), float(variance)
