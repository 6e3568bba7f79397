"""When `init` suggests `kriging`."""

from collections.abc import Iterator

from findspot.methods.sketch import Sketch, Suggestion


def suggest(sketch: Sketch) -> Iterator[Suggestion]:
    """For samples, from their variogram."""
    if sketch.is_sampled:
        keys = (
            {"variogram": f"{sketch.name}_variogram"}
            | sketch.keys("boundary")
            | ({"nearest": 32} if len(sketch.frame) > 500 else {})
        )
        yield "surface", "What lies between the samples?", keys
