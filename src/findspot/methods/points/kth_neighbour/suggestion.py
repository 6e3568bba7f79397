"""When `init` suggests `kth_neighbour`."""

from collections.abc import Iterator

from findspot.methods.sketch import Sketch, Suggestion


def suggest(sketch: Sketch) -> Iterator[Suggestion]:
    """For any pattern of points."""
    if sketch.is_pattern:
        keys = (
            sketch.keys("data", "boundary")
            | {"k": min(20, len(sketch.frame) // 4)}
            | sketch.keys("simulations")
        )
        yield "spacing", "And at larger scales?", keys
