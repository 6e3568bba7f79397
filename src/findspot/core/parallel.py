"""Spreading work over threads without changing its result."""

import os
from collections.abc import Callable, Iterable
from concurrent.futures import ThreadPoolExecutor
from typing import TypeVar

Item = TypeVar("Item")
Outcome = TypeVar("Outcome")


def thread_count() -> int:
    """The threads allowed: OMP_NUM_THREADS, which Snakemake sets for each job, or every core."""
    setting = os.environ.get("OMP_NUM_THREADS", "")
    if setting.isdecimal():
        return max(int(setting), 1)
    # Inside a cluster's allocation, a process may use fewer cores than the machine has.
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def threaded_map(function: Callable[[Item], Outcome], items: Iterable[Item]) -> list[Outcome]:
    """Map in order. The function should release the GIL, and must report no notes."""
    work = list(items)
    if thread_count() == 1 or len(work) < 2:
        return [function(item) for item in work]
    with ThreadPoolExecutor(thread_count()) as pool:
        return list(pool.map(function, work))


def blocks(length: int, size: int) -> list[slice]:
    """Cut a range into slices. The cuts do not depend on the threads, so neither do sums."""
    size = max(size, 1)
    return [slice(start, min(start + size, length)) for start in range(0, length, size)]
