"""What the statistic hands on, beyond its tables."""

from typing import TypedDict

import numpy as np

from findspot.methods.surfaces.models import Model
from findspot.methods.values import Transform


class Details(TypedDict):
    model: Model
    transform: Transform
    values: np.ndarray
    original: np.ndarray
