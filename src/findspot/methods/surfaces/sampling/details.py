"""What the statistic hands on, beyond its tables."""

from typing import NotRequired, TypedDict

import numpy as np
import shapely

from findspot.methods.values import Transform


class Details(TypedDict):
    points: np.ndarray
    outline: shapely.MultiPolygon
    spacing: NotRequired[float]
    deviation: NotRequired[float]
    transform: NotRequired[Transform]
