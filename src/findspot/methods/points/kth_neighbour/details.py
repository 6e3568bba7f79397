"""What the statistic hands on, beyond its tables."""

from typing import TypedDict

import numpy as np
import shapely


class Details(TypedDict):
    points: np.ndarray
    inside: np.ndarray
    outline: shapely.MultiPolygon
    outer: shapely.MultiPolygon | None
