"""Random streams that depend only on the seed, the analysis and the stratum."""

import hashlib
import json
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np

from findspot.core import progress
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

        advance = progress.counter(simulations)

        def run(block: slice) -> np.ndarray:
            values = [statistic(self.generator(n)) for n in range(block.start, block.stop)]
            advance(len(values))
            return np.array(values)

        return np.concatenate(threaded_map(run, blocks(simulations, 25)))
