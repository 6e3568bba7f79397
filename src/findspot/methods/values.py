"""A column of values: per unit area, and transformed."""

from dataclasses import dataclass

import geopandas as gpd
import numpy as np
import shapely

from findspot.core.columns import cuts_of, with_numbers
from findspot.core.errors import FindspotError, counted, naming_rows
from findspot.core.notes import set_aside, warn
from findspot.deriving.clipping import searched_areas
from findspot.study.base import Transformed


@dataclass(frozen=True)
class Transform:
    """The scale on which values are analysed."""

    kind: str
    start: float
    quantity: str

    @property
    def label(self) -> str:
        """The transformed quantity, for an axis."""
        started = f"{self.quantity} + {self.start:g}" if self.start else self.quantity
        return {"log": f"ln({started})", "sqrt": f"sqrt({self.quantity})"}.get(
            self.kind, self.quantity
        )

    def forward(self, values: np.ndarray) -> np.ndarray:
        """Take values to this scale."""
        if self.kind == "log":
            return np.log(values + self.start)
        return np.sqrt(values) if self.kind == "sqrt" else values

    def back(
        self, prediction: np.ndarray, smoothing: np.ndarray | None = None
    ) -> dict[str, np.ndarray]:
        """The `median` on the original scale, and the `mean` if the `smoothing` is known.

        That is the variance of the values less the variance of their prediction.
        """
        if self.kind == "none":
            return {}
        with np.errstate(over="ignore"):
            if self.kind == "log":
                values = {"median": np.exp(prediction) - self.start}
                if smoothing is not None:
                    values["mean"] = np.exp(prediction + smoothing / 2) - self.start
            else:
                values = {"median": np.maximum(prediction, 0) ** 2}
                if smoothing is not None:
                    values["mean"] = np.maximum(prediction, 0) ** 2 + smoothing
        return {name: np.maximum(value, 0) for name, value in values.items()}


def transformed_column(
    frame: gpd.GeoDataFrame, column: str, settings: Transformed
) -> tuple[gpd.GeoDataFrame, np.ndarray, Transform]:
    """The rows that have a value, their values before the transform, and the transform."""
    frame, values = with_numbers(frame, column)
    if settings.area:
        areas = _areas(frame, column, settings.area)
        usable = areas > 0
        frame = set_aside(frame, ~usable, "no area")
        values = values[usable] / areas[usable] * settings.per
        column = f"{column} per {'unit area' if settings.per == 1 else f'{settings.per:g}'}"
    if settings.transform != "none":
        _check_domain(frame, values, column, settings)
    return frame, values, Transform(settings.transform, settings.start, column)


def _areas(frame: gpd.GeoDataFrame, column: str, area: str) -> np.ndarray:
    areas = searched_areas(frame, column, area)
    if area != "geometry":
        return areas
    is_cut = frame[cuts_of(frame)].prod(axis=1).to_numpy(float) < 1 - 1e-9
    is_whole = areas > shapely.area(frame.geometry.to_numpy()) * (1 + 1e-9)
    if is_whole.any():
        warn(
            f"{column} is divided by the whole area of the {counted(is_whole.sum(), 'unit')} that "
            "a boundary cuts. If only the part inside was searched, use `area: clipped`."
        )
    if (is_part := is_cut & ~is_whole).any():
        warn(
            f"{column} is divided by what is left of the {counted(is_part.sum(), 'unit')} that a "
            "boundary cuts, since it seems to have been filled in after the cut. If it is for the "
            "whole unit, use `area: whole`."
        )
    return areas


def _check_domain(
    frame: gpd.GeoDataFrame, values: np.ndarray, column: str, settings: Transformed
) -> None:
    if (values < 0).any():
        raise FindspotError(
            f"{column} is negative ({naming_rows(frame.index[values < 0])}), so it cannot take "
            f"`transform: {settings.transform}`. Empty those cells, or drop the transform."
        )
    if settings.transform == "log" and settings.start == 0 and (values == 0).any():
        raise FindspotError(
            f"{column} is 0 ({naming_rows(frame.index[values == 0])}), which has no logarithm. "
            "Set `start` above 0."
        )
    positive = values[values > 0]
    if settings.transform == "log" and len(positive) and np.median(positive) < settings.start:
        warn(
            f"`start: {settings.start:g}` is larger than most values of {column}, so the "
            "logarithm does little. Lower `start`, or raise `per`."
        )
