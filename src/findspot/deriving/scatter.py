"""Simulated scatters, to try sampling designs on."""

from typing import Any

import geopandas as gpd
import numpy as np

from findspot.core.errors import FindspotError
from findspot.core.frames import ready
from findspot.core.notes import inform
from findspot.core.randomness import Stream
from findspot.regions.boundaries import as_frame, as_region
from findspot.study.derived import Scatter
from findspot.study.messages import validated

_MOST_TRIES = 2000


def simulate_points(boundary: Any, **options: Any) -> gpd.GeoDataFrame:
    """Simulate Gaussian clusters on an even background, inside a boundary.

    The options are `points`, `clusters`, `spread`, `background` and `seed`. Column `cluster`
    is 0 for the background.
    """
    settings = validated(Scatter, options | {"over": ""})
    region = as_region(ready(as_frame(boundary)))
    generator = Stream((str(settings.seed), "scatter")).generator()
    points = region.random_points(settings.points, generator)
    clustered = round(settings.points * (1 - settings.background)) if settings.clusters else 0
    centres = region.random_points(settings.clusters, generator)
    cluster = np.zeros(settings.points, dtype=np.int64)
    cluster[:clustered] = 1 + np.arange(clustered) % max(settings.clusters, 1)
    pending, spread = np.arange(clustered), settings.spread or np.sqrt(region.area) / 20
    for _ in range(_MOST_TRIES):
        points[pending] = generator.normal(centres[cluster[pending] - 1], spread)
        pending = pending[~region.contains(points[pending])]
        if not len(pending):
            break
    else:
        raise FindspotError(
            f"`spread: {spread:g}` throws the points out of the boundary. Lower it."
        )
    inform("These points are simulated.")
    frame = gpd.GeoDataFrame(
        {"simulated": True, "cluster": cluster},
        geometry=gpd.points_from_xy(*points.T),
        crs=region.crs,
    )
    return frame.set_axis(range(1, len(frame) + 1))
