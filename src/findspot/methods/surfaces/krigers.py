"""Solving kriging systems: over all samples, or in a moving neighbourhood."""

from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np
from scipy.spatial import KDTree
from scipy.spatial.distance import cdist

from findspot.core.coordinates import tolerance
from findspot.core.errors import FindspotError, TooLittleDataError
from findspot.core.parallel import blocks, threaded_map
from findspot.core.search import build_tree
from findspot.methods.surfaces import gaps
from findspot.methods.surfaces.local_kriging import krige_locally
from findspot.methods.surfaces.models import Model
from findspot.methods.surfaces.nearest import compact_order, nearest_indices
from findspot.methods.surfaces.samples import MOST_GLOBAL_SAMPLES, Samples

_WORST_CONDITION = 1e12
_BLOCK_NODES = 4
# Ordinary kriging's variance stays under twice the semivariance across the site.
_WILD = 4
Estimate = tuple[np.ndarray, np.ndarray]


class SingularError(TooLittleDataError):
    """The kriging equations have no trustworthy solution."""


@dataclass(frozen=True)
class Kriger:
    """Kriging of values at distinct points."""

    points: np.ndarray
    values: np.ndarray
    model: Model
    drift: bool = False
    nearest: int | None = None

    def __post_init__(self) -> None:
        if self.nearest is None and len(self.points) > MOST_GLOBAL_SAMPLES:
            raise FindspotError(
                f"Kriging from all {len(self.points):,} samples would take too much memory (the "
                f"limit is {MOST_GLOBAL_SAMPLES:,}). Use a moving neighbourhood: `nearest: 32`."
            )

    def predict(self, targets: np.ndarray, block: float | None = None) -> Estimate:
        """The prediction and variance at points, or of the mean over a square round each."""
        if self.nearest:
            return self._finish(self._locally(targets, block))
        self._inverse  # noqa: B018 - PyKrige would solve an ill-conditioned system without a word
        return self._finish(self._blocks(targets, block) if block else self._pykrige(targets))

    def predict_smoothed(self, targets: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """`predict` at points, with the variance of the values less that of the prediction.

        That is w'Gw for the weights w and semivariances G, or the variance less twice the
        Lagrange multipliers' part in it.
        """
        if self.nearest:
            results = self._locally(targets, None, smoothing=True)
            return *self._finish(results[:, :2]), results[:, 2] * self._scale
        prediction, variance = self.predict(targets)
        count, multiplied = len(self.points), np.empty(len(targets))
        for part in blocks(len(targets), 2_000_000 // count):
            reduced = self._reduce(targets[part])
            distances, trend = cdist(reduced, self._reduced), self._trend(reduced)
            right = np.hstack(
                [self._unit_model.at_reduced(distances) * (distances > self._zero), trend]
            )
            multiplied[part] = (right @ self._inverse[:, count:] * trend).sum(axis=1)
        return prediction, variance, variance - 2 * multiplied * self._scale

    def refit(self, samples: Samples, targets: np.ndarray) -> np.ndarray:
        """The prediction from other samples, for validation across gaps."""
        other = replace(
            self, points=samples.points, values=samples.values, nearest=self.nearest or gaps.NEAREST
        )
        prediction, variance = other.predict(targets)
        return np.where(self.is_wild(variance), np.nan, prediction)

    def is_wild(self, variance: np.ndarray) -> np.ndarray:
        """Where a local slope rests on samples so nearly in line that it is mostly noise."""
        return (variance > _WILD * self._scale) & (self.drift and bool(self.nearest))

    def leave_one_out(self, rows: np.ndarray | None = None) -> Estimate:
        """The prediction and variance at each sample, or at some, from the others."""
        rows = np.arange(len(self.points)) if rows is None else rows
        if self.nearest:
            return self._finish(self._locally(self.points[rows], None, rows))
        # Dubrule (1983): one inverse holds all n answers.
        count = len(self.points)
        inverse = self._inverse[:count, :count]
        diagonal = np.diag(inverse)
        if diagonal.max() > -1e-12:
            raise SingularError("Without one of the samples the rest lie on a line. Drop `drift`.")
        errors = inverse @ (self.values - self.values.mean()) / diagonal
        return self._finish(np.column_stack([self.values - errors, -1 / diagonal])[rows])

    def error_covariance(self, targets: np.ndarray) -> np.ndarray:
        """How the errors at distinct places vary together, leaving out each place's own nugget."""
        reduced = self._reduce(targets)
        right = np.hstack(
            [self._unit_model.at_reduced(cdist(reduced, self._reduced)), self._trend(reduced)]
        )
        between = self._unit_model.at_reduced(cdist(reduced, reduced))
        return (right @ self._inverse @ right.T - between) * self._scale

    @cached_property
    def _scale(self) -> float:
        """The semivariance across the site. Dividing by it keeps the equations well scaled."""
        scale = float(self.model.at_reduced(np.array([np.ptp(self._reduced, axis=0).max()]))[0])
        if not scale > 0:
            raise SingularError("The model is 0 at every distance. Give it a `nugget`.")
        return scale

    @cached_property
    def _unit_model(self) -> Model:
        model, scale = self.model, self._scale
        return replace(model, nugget=model.nugget / scale, partial_sill=model.partial_sill / scale)

    @cached_property
    def _reduced(self) -> np.ndarray:
        return self._reduce(self.points)

    @cached_property
    def _centre(self) -> np.ndarray:
        return self.points.mean(axis=0)

    def _reduce(self, points: np.ndarray) -> np.ndarray:
        return self.model.reduce(points - self._centre)

    @cached_property
    def _zero(self) -> float:
        """The reduced distance within which a target is at a sample."""
        return tolerance(self.points) / (self.model.range * self.model.ratio)

    def _finish(self, results: np.ndarray) -> Estimate:
        prediction, variance = results.T
        if np.isnan(results).any() or (variance < -1e-6).any():
            raise self._singular()
        return prediction, np.maximum(variance, 0) * self._scale

    def _singular(self) -> SingularError:
        remedy = "Give the model a small `nugget`, or choose a less smooth type"
        if self.drift:
            remedy += "; or, if samples lie along lines, raise `nearest` or drop `drift`"
        return SingularError(
            f"The kriging equations of this {self.model.type} model are too near singular to "
            f"trust. {remedy}."
        )

    def _trend(self, reduced: np.ndarray) -> np.ndarray:
        slopes = reduced / np.abs(self._reduced).max() if self.drift else reduced[:, :0]
        return np.column_stack([np.ones(len(reduced)), slopes])

    @cached_property
    def _inverse(self) -> np.ndarray:
        between = self._unit_model.at_reduced(cdist(self._reduced, self._reduced))
        np.fill_diagonal(between, 0)
        trend = self._trend(self._reduced)
        matrix = np.block([[between, trend], [trend.T, np.zeros((trend.shape[1],) * 2)]])
        try:
            inverse = np.linalg.inv(matrix)
        except np.linalg.LinAlgError:
            raise self._singular() from None
        if not np.linalg.norm(matrix, 1) * np.linalg.norm(inverse, 1) < _WORST_CONDITION:
            raise self._singular()
        return inverse

    def _pykrige(self, targets: np.ndarray) -> np.ndarray:
        from pykrige import OrdinaryKriging, UniversalKriging

        options = {
            "variogram_model": "custom",
            "variogram_parameters": [],
            "variogram_function": lambda _, distance: self._unit_model.at_reduced(distance),
        }
        # PyKrige's constructors compute diagnostics at a cost of up to n**4. They are run on a
        # stand-in triangle, and the real samples are put in its place. PyKrige has no public way to
        # do that, so pyproject.toml admits only the releases that the tests have passed with.
        stand_in = np.array([[0.0, 1, 0], [0, 0, 1], [0, 1, 3]])
        if self.drift:
            solver = UniversalKriging(*stand_in, drift_terms=["regional_linear"], **options)
        else:
            solver = OrdinaryKriging(*stand_in, **options)
        solver.X_ADJUSTED, solver.Y_ADJUSTED = self._reduced.T
        solver.Z, solver.eps = self.values, self._zero
        pieces = [
            np.column_stack(solver.execute("points", *self._reduce(targets[part]).T))
            for part in blocks(len(targets), 12_000_000 // len(self.points))
        ]
        return np.asarray(np.vstack(pieces))

    def _support(self, block: float | None) -> tuple[np.ndarray, float]:
        """A block's Gauss points with their weights, and its mean semivariance within itself."""
        if block is None:
            return np.array([[0.0, 0.0, 1.0]]), 0.0
        nodes, weights = np.polynomial.legendre.leggauss(_BLOCK_NODES)
        offsets = self.model.reduce(np.dstack(np.meshgrid(nodes, nodes)).reshape(-1, 2) * block / 2)
        shares = np.outer(weights, weights).ravel() / 4
        within = shares @ self._unit_model.at_reduced(cdist(offsets, offsets)) @ shares
        return np.column_stack([offsets, shares]), float(within)

    def _blocks(self, targets: np.ndarray, block: float) -> np.ndarray:
        """Block kriging from all samples, which PyKrige does not offer."""
        support, within = self._support(block)
        results = np.empty((len(targets), 2))
        for part in blocks(len(targets), 2_000_000 // len(self.points)):
            reduced = self._reduce(targets[part])
            to_block = sum(
                share * self._unit_model.at_reduced(cdist(reduced + offset, self._reduced))
                for *offset, share in support
            )
            right = np.hstack([to_block, self._trend(reduced)])
            weights = right @ self._inverse
            results[part, 0] = weights[:, : len(self.values)] @ self.values
            results[part, 1] = (weights * right).sum(axis=1) - within
        return results

    @cached_property
    def _tree(self) -> KDTree:
        return build_tree(self.points)

    def _locally(
        self,
        targets: np.ndarray,
        block: float | None,
        left_out: np.ndarray | None = None,
        smoothing: bool = False,
    ) -> np.ndarray:
        support, within = self._support(block)
        unit, tree = self._unit_model, self._tree
        model = np.array([unit.nugget, unit.partial_sill, unit.shape, within, self._zero])
        samples = np.column_stack([self._reduced, self.values])
        count = min(self.nearest or 0, len(samples) - (left_out is not None))

        order, results = compact_order(targets), np.empty((len(targets), 2 + smoothing))

        def solve(part: slice) -> None:
            places = targets[order[part]]
            neighbours = nearest_indices(tree, places, count, left_out is not None)
            results[order[part]] = krige_locally(
                samples,
                self._reduce(places),
                neighbours,
                unit.kind,
                model,
                support,
                self.drift,
                smoothing,
            )

        threaded_map(solve, blocks(len(targets), 131_072 // count))
        return results
