"""Putting data sets together."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from findspot.core.columns import row_labels
from findspot.core.errors import listing
from findspot.core.notes import inform
from findspot.core.projection import aligned
from findspot.core.text import fold, free_name


def combine(frames: Mapping[str, gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    """Put named data sets one below another, with columns `source` and `source_row`."""
    first = next(iter(frames.values()))
    spellings: dict[str, str] = {}
    pieces = []
    for frame in frames.values():
        alike = [fold(name) for name in frame]
        names = {
            name: spellings.setdefault(key, name)
            for name, key in zip(frame, alike, strict=True)
            if alike.count(key) == 1
        }
        pieces.append(aligned(frame, first.crs).rename(columns=names))
    joined = pd.concat(pieces, ignore_index=True)
    joined.insert(
        0, free_name("source_row", joined), np.concatenate([row_labels(one) for one in pieces])
    )
    joined.insert(
        0, free_name("source", joined), np.repeat(list(frames), [len(one) for one in pieces])
    )
    inform(f"Combined {listing(frames)}, and numbered the rows afresh.")
    joined.attrs = {key: value for key, value in first.attrs.items() if key == "label"}
    return joined.set_axis(range(1, len(joined) + 1))
