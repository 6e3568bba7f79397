"""Asking each method whether it suits an input."""

from collections.abc import Iterator

from findspot.drafting import columns
from findspot.drafting.inputs import Input
from findspot.methods.sketch import Sketch, Suggestion
from findspot.study.registry import methods


def suggest(one: Input, boundary: str | None) -> Iterator[Suggestion]:
    """Analyses of one data set, each safe to run as it stands."""
    guesses = columns.guess_type, columns.guess_value, columns.guess_size, columns.guess_stratum
    sketch = Sketch(
        one.name, one.kind, one.frame, boundary, *(guess(one.frame) for guess in guesses)
    )
    for name, method in methods().items():
        for ending, question, settings in method.load("suggestion", "suggest", lambda _: [])(
            sketch
        ):
            yield ending, question, {"method": name, **settings}
