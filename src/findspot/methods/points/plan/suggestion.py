"""When `init` suggests `plan`."""

from collections.abc import Iterator

from findspot.methods.sketch import Sketch, Suggestion


def suggest(sketch: Sketch) -> Iterator[Suggestion]:
    """Always."""
    yield "plan", "Where is everything?", sketch.keys("data", "boundary", "type")
