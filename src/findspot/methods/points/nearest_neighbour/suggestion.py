"""When `init` suggests `nearest_neighbour`."""

from collections.abc import Iterator

from findspot.methods.sketch import Sketch, Suggestion


def suggest(sketch: Sketch) -> Iterator[Suggestion]:
    """For any pattern of points."""
    if sketch.is_pattern:
        keys = sketch.keys("data", "boundary", "type", "simulations")
        yield "nearest", "Are the points closer together than chance?", keys
