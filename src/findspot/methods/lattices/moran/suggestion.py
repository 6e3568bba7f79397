"""When `init` suggests `moran`."""

from collections.abc import Iterator

from findspot.methods.sketch import Sketch, Suggestion


def suggest(sketch: Sketch) -> Iterator[Suggestion]:
    """For units with values."""
    if sketch.value and sketch.is_lattice:
        keys = sketch.keys("data", "value", "transform")
        yield "moran", "Do neighbours have like values?", keys
