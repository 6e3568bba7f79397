"""Random streams that depend only on the seed, the analysis and the stratum."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from findspot.core import progress, sharing
from findspot.core.parallel import blocks, threaded_map


@dataclass(frozen=True)
class Stream:
    """A named source of random numbers."""

    path: tuple[str, ...]

    def child(self, *names: object) -> "Stream":
        """An independent stream for one part of the work."""
        return Stream((*self.path, *map(str, names)))

    @property
    def entropy(self) -> int:
        """The seed that this stream's name amounts to."""
        return int.from_bytes(hashlib.sha256(json.dumps(self.path).encode()).digest()[:16])

    def generator(self, number: int = 0) -> np.random.Generator:
        """The generator for one simulation."""
        return np.random.default_rng(np.random.SeedSequence(self.entropy, spawn_key=(number,)))

    def simulate(
        self, statistic: Callable[[np.random.Generator], np.ndarray], simulations: int
    ) -> np.ndarray:
        """Stack the statistic of each simulation.

        Each has a generator of its own, so the result is the same however the work is divided.
        """

        work = sharing.current.get()
        key = work.key(self.path)
        if work.simulates_all(key):
            return self._run(statistic, range(simulations))
        if work.number is None:
            pieces = [work.pieces[key, number] for number in range(work.count_of(key))]
            return np.concatenate([piece for piece in pieces if len(piece)])
        start, stop = (simulations * (work.number + end) // work.count for end in (0, 1))
        piece = self._run(statistic, range(start, stop)) if start < stop else np.empty(0)
        work.pieces[key, work.number] = piece
        # The analysis runs on to its next simulation. What it makes of this one is thrown away.
        stand_in = piece if len(piece) else self._run(statistic, range(1))
        return np.resize(stand_in, (simulations, *stand_in.shape[1:]))

    def _run(
        self, statistic: Callable[[np.random.Generator], np.ndarray], numbers: range
    ) -> np.ndarray:
        advance = progress.counter(len(numbers))

        def run(block: slice) -> np.ndarray:
            values = [statistic(self.generator(number)) for number in numbers[block]]
            advance(len(values))
            return np.array(values)

        return np.concatenate(threaded_map(run, blocks(len(numbers), 25)))
