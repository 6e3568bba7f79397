"""Moran's I and its local relatives. esda gives the statistics, and findspot the shuffles."""

import warnings
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import sparse

from findspot.core.errors import TooLittleDataError
from findspot.core.notes import warn
from findspot.core.randomness import Stream
from findspot.core.significance import (
    monte_carlo_p,
    normal_p,
    opposite_p,
    ratio,
    warn_if_unreachable,
)
from findspot.methods.analysis import Task, analysis
from findspot.methods.lattices.exposure import Deal, Exposure
from findspot.methods.lattices.graphs import as_graph, by_order, weighted
from findspot.methods.lattices.lattice import Lattice, units_of, with_presence
from findspot.methods.lattices.moran.details import Details
from findspot.methods.lattices.moran.local import local_statistics
from findspot.methods.lattices.moran.settings import Moran
from findspot.methods.multiplicity import Family
from findspot.methods.results import Part
from findspot.methods.values import Transform, transformed_column

_CAUTION = "p is a normal approximation, and rejects too often on skewed values. Use p_permutation."


@analysis(families=[Family("summary", "p_verdict", apart=["order"])])
def moran(task: Task, settings: Moran) -> Part[Details]:
    """Test whether neighbouring units have like values, overall and round each unit.

    Table `summary` has Moran's I at each order. Layer `units` has local Moran and Gi* at the
    highest order and, for `presence`, Anselin and Li's local join counts.
    """
    frame, values, label = _values(units_of(task, settings), settings)
    lattice = Lattice.build(frame, settings)
    # In spatial order, the shuffles do not depend on the order of the rows.
    order, back = lattice.order, np.argsort(lattice.order)
    graphs = by_order(lattice.links[order][:, order], settings.order, settings.cumulative)
    if not graphs[-1].nnz:
        raise TooLittleDataError(f"No units are neighbours at order {settings.order}. Lower it.")
    # The local tests are two-sided, and so need at least as many shuffles as the global one.
    warn_if_unreachable(settings.simulations, "two-sided", settings.alpha, which="local Moran p")
    by_area, suspicion = _area_null(frame, values, order, settings)
    # esda remarks on islands, which have been reported already, and divides by their zeros.
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        summary = pd.DataFrame(
            {"order": number}
            | _global(values[order], links, settings, task.stream.child(number), by_area)
            for number, links in enumerate(graphs, start=1)
        )
        chosen = by_area.simulate if by_area and settings.null_model == "area" else None
        local = local_statistics(values[order], graphs[-1], settings, task.stream, chosen).iloc[
            back
        ]
    if suspicion == "withhold":
        summary["p_verdict"] = np.nan
    if summary["p_verdict"].iloc[-1] <= settings.alpha:
        warn("The map as a whole is autocorrelated, so the local tests are liberal.")
    columns = {"value": values} | {name: column.array for name, column in local.items()}
    return Part({"summary": summary} | lattice.tables(columns), {"quantity": label})


def _values(frame: gpd.GeoDataFrame, settings: Moran) -> tuple[gpd.GeoDataFrame, np.ndarray, str]:
    if settings.presence:
        frame, labels = with_presence(frame, settings.presence)
        values, label = (labels == "present").astype(float), f"presence of {settings.presence}"
    else:
        frame, values, transform = transformed_column(frame, settings.value or "", settings)
        values, label = transform.forward(values), transform.label
    if len(np.unique(values)) < 2:
        raise TooLittleDataError(f"The {label} does not vary from unit to unit: nothing to test.")
    return frame, values, label


@dataclass(frozen=True)
class _AreaNull:
    """Finds dealt to the units, with functions of those counts."""

    observed: np.ndarray
    deal: Deal
    values: Callable[[np.ndarray], np.ndarray]
    residuals: Callable[[np.ndarray], np.ndarray]

    def simulate(self, generator: np.random.Generator) -> np.ndarray:
        """The values that one deal gives."""
        return self.values(self.deal(generator))


def _area_null(
    frame: gpd.GeoDataFrame, values: np.ndarray, order: np.ndarray, settings: Moran
) -> tuple[_AreaNull | None, str]:
    """The null of dealing by area, if it is needed, and why."""
    if settings.null_model == "shuffle":
        return None, ""
    is_presence = bool(settings.presence)
    exposure = Exposure.of(frame, settings.value or settings.presence or "", settings.area)
    suspicion = "" if settings.null_model else exposure.suspicion(values, is_presence)
    if suspicion != "check" and not settings.null_model:
        return None, suspicion
    deal = (exposure.occupier if is_presence else exposure.dealer)(frame, order)
    scale = settings.per / exposure.areas[order] if settings.area and not is_presence else 1.0
    forward = Transform(settings.transform, settings.start, "").forward
    observed = (values if is_presence else exposure.counts)[order]
    residuals = exposure.residuals(order, is_presence)
    return _AreaNull(observed, deal, lambda counts: forward(counts * scale), residuals), suspicion


def _global(
    values: np.ndarray,
    links: sparse.csr_array,
    settings: Moran,
    stream: Stream,
    by_area: _AreaNull | None,
) -> dict[str, Any]:
    from esda import Moran as GlobalMoran

    weights = weighted(links, settings.weights)
    found = GlobalMoran(values, as_graph(weights), transformation="O", permutations=0)
    observed, scale, tail = np.array(found.I), len(values) / weights.sum(), settings.tail

    def statistic(some: np.ndarray) -> np.ndarray:
        deviations = some - some.mean()
        return ratio(scale * (deviations * (weights @ deviations)).sum(), (deviations**2).sum())

    shuffled = stream.simulate(lambda one: statistic(one.permutation(values)), settings.simulations)
    tests, dealt = {"permutation": (observed, shuffled)}, {}
    if by_area is not None:
        deal, residuals = by_area.deal, by_area.residuals
        null = stream.child("area").simulate(
            lambda one: statistic(residuals(deal(one))), settings.simulations
        )
        tests["area"] = statistic(residuals(by_area.observed)), null
        dealt = {"I_area": float(tests["area"][0]), "expected_area": np.nanmean(null)}
    p = {name: float(monte_carlo_p(*test, tail)) for name, test in tests.items()}
    judged = ["area"] if settings.null_model == "area" else list(tests)
    return {
        "n": len(values),
        "I": found.I,
        "expected": found.EI,
        "variance": found.VI_rand,
        "z": found.z_rand,
        "p": float(normal_p(found.z_rand, tail)),
        **{f"p_{name}": one for name, one in p.items()},
        **dealt,
        "p_verdict": max(p[name] for name in judged),
        "p_opposite": np.max([opposite_p(*tests[name], tail) for name in judged]),
        "tail": tail,
        "weights": settings.weights,
        "caution": _CAUTION,
    }
