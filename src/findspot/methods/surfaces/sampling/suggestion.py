"""When `init` suggests `sampling`."""

from collections.abc import Iterator

from findspot.methods.sketch import Sketch, Suggestion


def suggest(sketch: Sketch) -> Iterator[Suggestion]:
    """For samples, from their variogram."""
    if sketch.is_sampled:
        keys = {"variogram": f"{sketch.name}_variogram"} | sketch.keys("boundary")
        yield "advice", "Are the samples large and close enough?", keys
