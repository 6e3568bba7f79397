"""When `init` suggests `gravity`."""

from collections.abc import Iterator

from findspot.methods.sketch import Sketch, Suggestion


def suggest(sketch: Sketch) -> Iterator[Suggestion]:
    """For points with sizes."""
    if sketch.is_pattern and sketch.size:
        keys = sketch.keys("data", "size") | ({"by": sketch.stratum} if sketch.stratum else {})
        yield "gravity", "Which sites attract each site most?", keys
