"""The settings of `idw`."""

from typing import Annotated

from pydantic import Field

from findspot.methods.surfaces.settings import Interpolation, Nearest
from findspot.study.registry import Method


class Idw(Interpolation):
    """Inverse distance weighting."""

    power: Annotated[float, Field(gt=0, le=20)] | None = None
    """The power of the distance. By default, chosen by cross-validation."""
    nearest: Nearest | None = None
    """Use only this many nearest samples for each prediction. By default, all are used."""


METHOD = Method(Idw, place=140, family="interpolation")
