"""When `init` suggests `density`."""

from collections.abc import Iterator

from findspot.methods.sketch import Sketch, Suggestion


def suggest(sketch: Sketch) -> Iterator[Suggestion]:
    """For any pattern of points."""
    if sketch.is_pattern:
        keys = sketch.keys("data", "boundary")
        yield "density", "Where are they densest?", keys
