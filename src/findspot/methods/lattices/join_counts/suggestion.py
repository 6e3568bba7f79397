"""When `init` suggests `join_counts`."""

from collections.abc import Iterator

from findspot.methods.sketch import Sketch, Suggestion


def suggest(sketch: Sketch) -> Iterator[Suggestion]:
    """For units with classes."""
    if sketch.type and sketch.is_lattice:
        keys = {"data": sketch.name, "class": sketch.type, "order": 2}
        yield "joins", "Do neighbours share a class?", keys
