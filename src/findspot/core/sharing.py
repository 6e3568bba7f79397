"""Sharing one analysis among several jobs, with the result that one job would give.

Each share runs the whole analysis, but computes only its own strata or, where there are too few
strata, its own block of each simulation. A last run takes the pieces in place of computing them.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field
from typing import Any, TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


@dataclass
class Work:
    """Share `number` of `count`; or, with no number, the run that uses the `pieces`."""

    number: int | None = None
    count: int = 1
    pieces: dict[Any, Any] = field(default_factory=dict)
    _by_strata: bool = False
    _calls: Counter[Any] = field(default_factory=Counter)

    def share(
        self, strata: Sequence[Item], compute: Callable[[Item], Outcome]
    ) -> Iterator[tuple[Item, Outcome]]:
        """Each stratum that this run deals with, and its outcome."""
        self._by_strata = self.number is not None and len(strata) >= self.count
        for place, stratum in enumerate(strata):
            if place in self.pieces:
                yield stratum, self.pieces[place]
            elif not self._by_strata:
                yield stratum, compute(stratum)
            elif place % self.count == self.number:
                self.pieces[place] = compute(stratum)

    def key(self, stream: tuple[str, ...]) -> Any:
        """A name for the next simulation from a stream, the same in every share."""
        if self.number is None and not self.pieces:
            return None
        self._calls[stream] += 1
        return stream, self._calls[stream]

    def simulates_all(self, key: Any) -> bool:
        """Whether this run must do the whole of a simulation itself."""
        return (key, 0) not in self.pieces if self.number is None else self._by_strata

    def count_of(self, key: Any) -> int:
        """How many blocks a simulation was done in."""
        return sum(isinstance(name, tuple) and name[0] == key for name in self.pieces)


# The default is never changed: with no number and no pieces, there is nothing to record.
current: ContextVar[Work] = ContextVar("work", default=Work())  # noqa: B039


@contextmanager
def taking_part(work: Work) -> Iterator[None]:
    """Run analyses as one part of some work."""
    token = current.set(work)
    try:
        yield
    finally:
        current.reset(token)
