"""What the statistic hands on, beyond its tables."""

from typing import TypedDict

import numpy as np
import shapely


class Details(TypedDict):
    points: np.ndarray
    codes: np.ndarray
    outline: shapely.MultiPolygon
