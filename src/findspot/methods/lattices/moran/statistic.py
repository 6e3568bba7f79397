"""Moran's I and its local relatives. esda gives the statistics, and findspot the shuffles."""

import warnings
from typing import Any

import geopandas as gpd
import numpy as np
import pandas as pd
from scipy import sparse

from findspot.core.errors import TooLittleDataError
from findspot.core.notes import warn
from findspot.core.randomness import Stream
from findspot.core.significance import false_discovery, monte_carlo_p, normal_p, warn_if_unreachable
from findspot.methods.analysis import Task, analysis
from findspot.methods.lattices.graphs import as_graph, by_order, weighted
from findspot.methods.lattices.lattice import Lattice, units_of, with_presence
from findspot.methods.lattices.moran.details import Details
from findspot.methods.lattices.moran.kernels import conditional_tails
from findspot.methods.lattices.moran.settings import Moran
from findspot.methods.results import Part
from findspot.methods.values import transformed_column

NOT_SIGNIFICANT = "Not significant"
_CAUTION = "p is a normal approximation, and rejects too often on skewed values. Use p_permutation."
_QUADRANTS = np.array(["High-High", "Low-High", "Low-Low", "High-Low"])


@analysis()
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
    # esda remarks on islands, which have been reported already, and divides by their zeros.
    with warnings.catch_warnings(action="ignore"), np.errstate(all="ignore"):
        summary = pd.DataFrame(
            {"order": number} | _global(values[order], links, settings, task.stream.child(number))
            for number, links in enumerate(graphs, start=1)
        )
        local = _local(values[order], graphs[-1], settings, task.stream).iloc[back]
    if summary["p_permutation"].iloc[-1] <= settings.alpha:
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


def _global(
    values: np.ndarray, links: sparse.csr_array, settings: Moran, stream: Stream
) -> dict[str, Any]:
    from esda import Moran as GlobalMoran

    weights = weighted(links, settings.weights)
    found = GlobalMoran(values, as_graph(weights), transformation="O", permutations=0)
    deviations = values - values.mean()
    scale = len(values) / weights.sum() / (deviations @ deviations)

    def shuffled(generator: np.random.Generator) -> np.ndarray:
        dealt = generator.permutation(deviations)
        return scale * (dealt * (weights @ dealt)).sum()

    null = stream.simulate(shuffled, settings.simulations)
    return {
        "n": len(values),
        "I": found.I,
        "expected": found.EI,
        "variance": found.VI_rand,
        "z": found.z_rand,
        "p": float(normal_p(found.z_rand, settings.tail)),
        "p_permutation": float(monte_carlo_p(np.array(found.I), null, settings.tail)),
        "tail": settings.tail,
        "weights": settings.weights,
        "caution": _CAUTION,
    }


def _local(
    values: np.ndarray, links: sparse.csr_array, settings: Moran, stream: Stream
) -> pd.DataFrame:
    from esda import G_Local, Moran_Local

    binary, degrees = links.astype(float), np.diff(links.indptr).astype(np.int64)
    graph = as_graph(weighted(links, settings.weights))
    lisa = Moran_Local(values, graph, transformation="O", permutations=0)
    # The z of Gi* does not depend on the origin of the values, which esda needs to be positive.
    hot = G_Local(values - values.min(), as_graph(binary), "B", permutations=0, star=True)
    upper, lower = _conditional_p(values, binary, degrees, settings.simulations, stream)
    p = np.where(degrees > 0, np.minimum(2 * np.minimum(upper, lower), 1), np.nan)
    significant = _significant(p, settings)
    table = pd.DataFrame(
        {
            "type": np.where(significant, _QUADRANTS[lisa.q - 1], NOT_SIGNIFICANT),
            "lag": weighted(links, "row") @ values,
            "local_I": lisa.Is,
            "gi_star_z": hot.Zs,
            "gi_type": np.where(
                significant, np.where(upper < lower, "Hot", "Cold"), NOT_SIGNIFICANT
            ),
            "p": p,
            "p_adjusted": false_discovery(p),
        }
    )
    if settings.presence:
        table = table.join(_local_joins(values, binary, degrees, settings))
    return table.where(pd.Series(degrees > 0), axis=0)


def _significant(p: np.ndarray, settings: Moran) -> np.ndarray:
    return (false_discovery(p) if settings.adjustment == "fdr" else p) <= settings.alpha


def _conditional_p(
    values: np.ndarray,
    binary: sparse.csr_array,
    degrees: np.ndarray,
    simulations: int,
    stream: Stream,
) -> np.ndarray:
    """The upper and lower tail of each unit's neighbours' sum, with its own value held.

    Local Moran and Gi* both rise or fall with that sum, so one test serves them both.
    """
    size, centred = int(degrees.max()) + 1, values - values.mean()
    draws = stream.simulate(lambda one: one.choice(len(values), size, replace=False), simulations)
    slack = 1e-10 * np.abs(centred).max()
    counts = conditional_tails(centred, degrees, binary @ centred, draws, slack)
    return (1 + counts.T) / (1 + simulations)


def _local_joins(
    values: np.ndarray, binary: sparse.csr_array, degrees: np.ndarray, settings: Moran
) -> pd.DataFrame:
    """The number of a present unit's neighbours that are present is hypergeometric."""
    from esda import Join_Counts_Local
    from scipy.stats import hypergeom

    counter = Join_Counts_Local(as_graph(binary), permutations=0, drop_islands=False)
    joins = np.where(degrees > 0, counter.fit(values, permutations=0).LJC, 0)
    p = hypergeom.sf(joins - 1, len(values) - 1, int(values.sum()) - 1, degrees)
    p = np.where((values > 0) & (degrees > 0), p, np.nan)
    kind = np.where(_significant(p, settings), "Cluster", NOT_SIGNIFICANT)
    return pd.DataFrame({"joins": joins, "p_joins": p, "join_type": kind})
