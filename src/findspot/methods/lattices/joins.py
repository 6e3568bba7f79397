"""The joins between classes, and their moments given the size of each class."""

import numpy as np
from scipy import sparse

from findspot.methods.lattices import moments


def class_pairs(classes: int) -> tuple[np.ndarray, np.ndarray]:
    """Each class with itself, then each pair."""
    first, second = np.triu_indices(classes, 1)
    return np.r_[np.arange(classes), first], np.r_[np.arange(classes), second]


def observed_joins(weights: sparse.coo_array, codes: np.ndarray, classes: int) -> np.ndarray:
    """The joins of each pair of classes, then all mixed joins."""
    kind = (codes * classes)[weights.row] + codes[weights.col]
    table = np.bincount(kind, weights.data, classes**2).reshape(classes, classes)
    first, second = class_pairs(classes)
    joins = (table + table.T)[first, second] / np.where(first == second, 4, 2)
    return np.append(joins, joins[classes:].sum())


def nonfree_joins(weights: sparse.csr_array, sizes: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The mean and variance of each of `observed_joins`, given the size of each class."""
    first, second = np.triu_indices(len(sizes), 1)
    kinds = (
        moments.same_class_sums(sizes),
        moments.between_class_sums(sizes[first], sizes[second]),
        moments.different_class_sums(sizes),
    )
    marked = moments.Sums(*map(np.hstack, zip(*kinds, strict=True)))
    return moments.nonfree_moments(int(sizes.sum()), moments.sums_of(weights), marked)
