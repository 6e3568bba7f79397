"""Gravity neighbours: the sites whose size and nearness attract each site most."""

import numpy as np
import pandas as pd

from findspot.core.columns import layer_of, names_of, row_labels, with_numbers
from findspot.core.coordinates import distinct_sites, point_coordinates, tolerance
from findspot.core.errors import FindspotError, TooLittleDataError, naming_rows
from findspot.core.notes import collecting, set_aside, warn
from findspot.core.search import build_tree, query_until, tie_ranks
from findspot.methods.analysis import Task, analysis
from findspot.methods.points.gravity.details import Details
from findspot.methods.points.gravity.listings import gravity_listings
from findspot.methods.points.gravity.settings import Gravity
from findspot.methods.points.neighbours import link_layer
from findspot.methods.points.pattern import check_pattern
from findspot.methods.results import Part
from findspot.regions.inside import inside

# Pulls whose logarithms differ by less than this are tied, and are listed in input order.
_TIE = 1e-7


@analysis(listings=gravity_listings)
def gravity(task: Task, settings: Gravity) -> Part[Details]:
    """Find each site's strongest attractors, where attraction is size_i size_j / distance^p.

    Layer `attractors` links each site to them. The search is exact, however far away they are.
    """
    region = task.inputs.get("boundary")
    frame, sizes = with_numbers(inside(task.data, region), settings.size)
    if (sizes < 0).any():
        rows = naming_rows(frame.index[sizes < 0])
        raise FindspotError(f"{settings.size} is negative ({rows}). Leave an unknown size empty.")
    frame, sizes = set_aside(frame, sizes == 0, f"{settings.size} is 0"), sizes[sizes > 0]
    with collecting():
        points = check_pattern(frame, settings.k)
    coincident = _report_coincident(frame, settings)
    pulls, found = strongest(points, sizes, settings)
    site, rank = np.nonzero(np.isfinite(pulls))
    if not len(site):
        raise TooLittleDataError("No two sites are apart. Set `min_distance`.")
    other, names = found[site, rank], names_of(frame, settings.label)
    facts = {"row": row_labels(frame), "size": sizes} | ({} if names is None else {"label": names})
    distance = np.hypot(*(points[site] - points[other]).T)
    reckoned = np.maximum(distance, settings.min_distance or 0)
    table = pd.DataFrame(
        {key: values[site] for key, values in facts.items()}
        | {"k": rank + 1}
        | {f"attractor_{key}": values[other] for key, values in facts.items()}
        | {"distance": distance}
        | {"attraction": sizes[site] * sizes[other] / reckoned**settings.exponent}
    )
    summary = {
        "n": len(frame),
        "exponent": settings.exponent,
        "coincident": coincident,
        "median_distance": np.median(distance[rank == 0]),
        "greatest_distance": distance[rank == 0].max(),
        "median_attraction": table["attraction"][rank == 0].median(),
    }
    tables = {
        "summary": pd.DataFrame([summary]),
        "attractors": link_layer(table, points[site], points[other], frame.crs),
        "sites": layer_of(frame, {"size": sizes}),
    }
    return Part(tables, {"outline": region and region.outline, "quantity": settings.size})


def _report_coincident(frame: pd.DataFrame, settings: Gravity) -> int:
    site = distinct_sites(point_coordinates(frame))[1]
    shared = np.bincount(site)[site] > 1
    if shared.any():
        policy = "Their attraction is infinite, so they ignore each other; or set `min_distance`."
        if settings.min_distance:
            policy = f"They count as {settings.min_distance:g} apart."
        rows = naming_rows(frame.index[shared])
        warn(f"{shared.sum():,} sites share a position with another ({rows}). {policy}")
    return int(shared.sum())


def strongest(
    points: np.ndarray, sizes: np.ndarray, settings: Gravity
) -> tuple[np.ndarray, np.ndarray]:
    """ln(size / distance^p) of each site's k strongest attractors, and their indices.

    Sites are searched in bands of similar size, largest first. A band's search stops where even
    its largest site would be too far away to make the list.
    """
    k, least, within = settings.k, settings.min_distance, tolerance(points)
    pulls, found = np.full((len(points), k), -np.inf), np.zeros((len(points), k), dtype=np.int64)
    bands = np.floor(np.log2(sizes))

    def pull(size: np.ndarray, distance: np.ndarray) -> np.ndarray:
        return np.log(size) - settings.exponent * np.log(np.maximum(distance, least or within))

    def merged(rows: np.ndarray, distances: np.ndarray, others: np.ndarray) -> list[np.ndarray]:
        excluded = (others == rows[:, None]) | ((distances <= within) & (least is None))
        new = np.where(excluded, -np.inf, pull(sizes[others], distances))
        return _best(np.hstack([pulls[rows], new]), np.hstack([found[rows], others]), k)

    for band in np.unique(bands)[::-1]:
        members = np.flatnonzero(bands == band)

        def enough(
            rows: np.ndarray,
            distances: np.ndarray,
            indices: np.ndarray,
            members: np.ndarray = members,
        ) -> np.ndarray:
            weakest = merged(rows, distances, members[indices])[0][:, -1]
            return pull(sizes[members].max(), distances[:, -1]) < weakest - 2 * _TIE

        for rows, distances, indices in query_until(
            build_tree(points[members]), points, k + 2, enough
        ):
            pulls[rows], found[rows] = merged(rows, distances, members[indices])
    return pulls, found


def _best(pulls: np.ndarray, found: np.ndarray, k: int) -> list[np.ndarray]:
    order = np.argsort(-pulls, axis=1)
    pulls, found = (np.take_along_axis(array, order, axis=1) for array in (pulls, found))
    order = np.lexsort((found, tie_ranks(np.minimum(-pulls, 1e300), _TIE)))[:, :k]
    return [np.take_along_axis(array, order, axis=1) for array in (pulls, found)]
