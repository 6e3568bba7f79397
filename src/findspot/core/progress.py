"""Telling whoever is listening how far a long simulation has got."""

import threading
from collections.abc import Callable
from contextvars import ContextVar

listener: ContextVar[Callable[[int, int], None] | None] = ContextVar("progress", default=None)


def counter(total: int) -> Callable[[int], None]:
    """A function to call, from any thread, with the number of steps just finished."""
    listen, lock, done = listener.get(), threading.Lock(), 0

    def advance(steps: int) -> None:
        nonlocal done
        with lock:
            done += steps
            if listen is not None:
                listen(done, total)

    return advance
