"""The settings of `tin`."""

from findspot.methods.surfaces.settings import Interpolation
from findspot.study.registry import Method


class Tin(Interpolation):
    """Flat triangles between the samples."""


METHOD = Method(Tin, place=150, family="interpolation")
