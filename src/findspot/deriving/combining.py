"""Putting data sets together."""

from collections.abc import Mapping

import geopandas as gpd
import numpy as np
import pandas as pd

from findspot.core.columns import KEPT_SHARE, attributes, cuts_of, row_labels
from findspot.core.comparing import EXACT
from findspot.core.errors import FindspotError, listing
from findspot.core.notes import inform
from findspot.core.projection import aligned
from findspot.core.text import fold, free_name


def combine(frames: Mapping[str, gpd.GeoDataFrame]) -> gpd.GeoDataFrame:
    """Put named data sets one below another, with columns `source` and `source_row`."""
    if not frames:
        raise FindspotError("There is nothing to combine. Give data sets by name.")
    first = next(iter(frames.values()))
    others = [name for frame in frames.values() for name in attributes(frame)]
    geometry = free_name(first.geometry.name, others)
    spellings: dict[str, str] = {}
    pieces = []
    for frame in frames.values():
        if frame.geometry.name != geometry:
            frame = frame.rename_geometry(geometry)
        alike = [fold(name) for name in frame]
        names = {
            name: spellings.setdefault(key, name)
            for name, key in zip(frame, alike, strict=True)
            if alike.count(key) == 1
        }
        pieces.append(aligned(frame, first.crs).rename(columns=names))
    pieces, columns = _with_cuts_in_place(pieces)
    joined = pd.concat(_without_rounding(pieces), ignore_index=True)[columns]
    joined.insert(
        0, free_name("source_row", joined), np.concatenate([row_labels(one) for one in pieces])
    )
    joined.insert(
        0, free_name("source", joined), np.repeat(list(frames), [len(one) for one in pieces])
    )
    inform(f"Combined {listing(frames)}, and numbered the rows afresh.")
    joined.attrs = {key: value for key, value in first.attrs.items() if key == "label"}
    return joined.set_axis(range(1, len(joined) + 1))


def _with_cuts_in_place(
    pieces: list[gpd.GeoDataFrame],
) -> tuple[list[gpd.GeoDataFrame], list[str]]:
    """A cut's column stands after those filled in before it, so each source's must stay there."""
    plain = list(
        dict.fromkeys(one for piece in pieces for one in piece if one not in cuts_of(piece))
    )
    names: dict[tuple[int, int], str] = {}
    renamed = []
    for piece in pieces:
        own, spelled = list(attributes(piece)), {}
        for number, cut in enumerate(cuts_of(piece)):
            later = [plain.index(one) for one in own[own.index(cut) :] if one in plain]
            key = min(later, default=len(plain)), number
            spelled[cut] = names.setdefault(key, free_name(KEPT_SHARE, names.values()))
        renamed.append(piece.rename(columns=spelled))
    for (place, _), name in sorted(names.items(), reverse=True):
        plain.insert(place, name)
    return renamed, plain


def _without_rounding(pieces: list[gpd.GeoDataFrame]) -> list[gpd.GeoDataFrame]:
    """Where a column's type differs, pandas would round long ids and turn 0.3 to 0.30000001."""
    pieces = [piece.copy(deep=False) for piece in pieces]
    for piece in pieces:
        for name, values in attributes(piece).items():
            kinds = {str(other[name].dtype) if name in other else "" for other in pieces}
            if len(kinds - {""}) > 1 and str(values.dtype).casefold() == "float32":
                piece[name] = values.astype("str").astype(float)
            elif len(kinds) > 1 and values.dtype.kind in "iu" and (values.abs() > EXACT).any():
                whole = kinds <= {"", "int64", "Int64", "int32", "Int32"}
                piece[name] = values.astype("Int64" if whole else object)
    return pieces
