"""The mean distance in runs with the same numbers of points."""

from collections.abc import Callable
from functools import partial
from typing import Any

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.coordinates import point_coordinates
from findspot.core.notes import inform
from findspot.core.randomness import Stream
from findspot.core.search import build_tree, query
from findspot.core.significance import monte_carlo_p
from findspot.methods.points.detection import recording_of
from findspot.methods.points.nearest_neighbour.coefficient import Extent
from findspot.methods.points.nearest_neighbour.comparison import Comparison
from findspot.methods.points.nearest_neighbour.settings import NearestNeighbour
from findspot.methods.points.neighbours import mean_distances
from findspot.methods.points.relabelling import recording_strata, relabeller
from findspot.regions.region import Level, Region

Placer = Callable[[np.random.Generator], np.ndarray]


def null_of(
    frame: gpd.GeoDataFrame,
    codes: np.ndarray,
    region: Region | None,
    extent: Extent,
    settings: NearestNeighbour,
) -> Callable[[list[np.ndarray]], Placer]:
    """Given the rows of one group or two, a function that places as many points under the null."""
    if settings.null_model == "relabel":
        points = point_coordinates(frame)
        strata = recording_strata(frame, codes, region, settings.precision)

        def relabelled(groups: list[np.ndarray]) -> Placer:
            # Two groups swap labels between themselves. One group is drawn from all the positions.
            if len(groups) == 1:
                return relabeller(points, strata, groups)
            rows = np.concatenate(groups)
            return relabeller(
                points[rows], strata[rows], np.split(np.arange(len(rows)), [len(groups[0])])
            )

        return relabelled
    if region is not None:
        recording = recording_of(frame, region, settings.precision)
    else:
        length, width = extent.length, extent.area / extent.length
        inform(f"Random runs fill a {length:.4g} by {width:.4g} rectangle.")
        rectangle = Region((Level(shapely.MultiPolygon([shapely.box(0, 0, length, width)])),))
        recording = recording_of(frame, rectangle, settings.precision, always=False).in_rectangle(
            length
        )
    return lambda groups: partial(recording.place, groups)


def simulated_test(
    null: Callable[[list[np.ndarray]], Placer],
    comparison: Comparison,
    observed: float,
    settings: NearestNeighbour,
    stream: Stream,
) -> dict[str, Any]:
    """One comparison's mean distance against the null's."""
    count, is_within = len(comparison.base), comparison.candidates is None
    place = null([comparison.base] if is_within else [comparison.base, comparison.pool])

    def mean_distance(generator: np.random.Generator) -> np.ndarray:
        placed = place(generator)
        if is_within:
            return mean_distances(placed, 1)[0]
        return query(build_tree(placed[count:]), placed[:count], 1)[0].mean()

    runs = stream.child(*comparison.names.values()).simulate(mean_distance, settings.simulations)
    return {
        "null_model": settings.null_model,
        "simulations": settings.simulations,
        "expected_simulated": runs.mean(),
        "ratio_simulated": observed / runs.mean() if runs.any() else np.nan,
        "p_simulated": float(monte_carlo_p(np.array(observed), runs, "two-sided")),
    }
