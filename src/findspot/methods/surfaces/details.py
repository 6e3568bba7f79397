"""What the statistic hands on, beyond its tables."""

from typing import TypedDict

import numpy as np
import shapely

from findspot.methods.values import Transform


class Details(TypedDict):
    transform: Transform
    points: np.ndarray
    outline: shapely.MultiPolygon | None
