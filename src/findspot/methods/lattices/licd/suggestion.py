"""When `init` suggests `licd`."""

from collections.abc import Iterator

from findspot.methods.sketch import Sketch, Suggestion


def suggest(sketch: Sketch) -> Iterator[Suggestion]:
    """For units with classes."""
    if sketch.type and sketch.is_lattice:
        keys = {"variant": "bivand", "data": sketch.name, "class": sketch.type, "order": 2}
        yield "clusters", "Where do the classes cluster?", keys
