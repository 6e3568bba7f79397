"""When `init` suggests `segregation`."""

from collections.abc import Iterator

from findspot.methods.sketch import Sketch, Suggestion


def suggest(sketch: Sketch) -> Iterator[Suggestion]:
    """For points with types."""
    if sketch.is_pattern and sketch.type:
        keys = sketch.keys("data", "boundary", "type", "simulations")
        yield "mixing", "Do the types keep apart?", keys
