"""Timing a command, and printing figures as Markdown."""

import os
import platform
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

# Every comparison is made on two cores.
TWO_CORES = {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "2"}


@dataclass(frozen=True)
class Measure:
    """A command's wall time, the peak memory of its largest process, and what it printed."""

    seconds: float
    megabytes: float
    output: str


def measure(*command: object, folder: Path | None = None, **environment: str) -> Measure:
    """Run a command to its end."""
    start = time.perf_counter()
    with subprocess.Popen(
        list(map(str, command)),
        cwd=folder,
        env=os.environ | TWO_CORES | environment,
        stdout=subprocess.PIPE,
        text=True,
    ) as process:
        output = process.stdout.read() if process.stdout else ""
        _, status, usage = os.wait4(process.pid, 0)
    if status:
        raise SystemExit(f"{command} failed.\n{output}")
    unit = 1 if sys.platform == "darwin" else 1024
    return Measure(time.perf_counter() - start, usage.ru_maxrss * unit / 1e6, output)


def heading(*columns: str) -> None:
    """Start a table."""
    print(f"\n| {' | '.join(columns)} |\n|{'---|' * len(columns)}", flush=True)


def row(*cells: object) -> None:
    """Print a row as soon as it is known."""
    print(f"| {' | '.join(map(str, cells))} |", flush=True)


def hardware() -> str:
    """The processor and Python."""
    about = Path("/proc/cpuinfo")
    lines = about.read_text().splitlines() if about.exists() else []
    names = [line.partition(": ")[2] for line in lines if line.startswith("model name")]
    processor = names[0] if names else platform.machine()
    return f"{processor}, {os.cpu_count()} cores, Python {platform.python_version()}"
