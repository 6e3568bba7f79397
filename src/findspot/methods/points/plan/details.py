"""What the statistic hands on, beyond its tables."""

from typing import NotRequired, TypedDict

import numpy as np
import pandas as pd
import shapely


class Details(TypedDict):
    types: pd.Categorical
    outline: shapely.MultiPolygon | None
    section: str | None
    shapes: NotRequired[np.ndarray]
    points: NotRequired[np.ndarray]
    heights: NotRequired[np.ndarray]
    # The name of the value, the polygons, and the class of each.
    shaded: NotRequired[tuple[str, np.ndarray, pd.Categorical]]
