"""The live view of a capture: a plan in the terminal, above the lines that the user types."""

import shutil
import time
from typing import Self

import numpy as np
from rich.console import Console

from findspot.instruments.session import HELP, Session

# Each Braille character is a block of dots, four high and two wide.
_DOTS = np.array([[1, 8], [2, 16], [4, 32], [64, 128]])
_SECONDS_BETWEEN_DRAWINGS = 0.2
_LINES_BELOW = 8


def sketch(session: Session, columns: int, rows: int) -> list[str]:
    """Boundaries as dotted lines, points as `o`, the last as `@`, and the cursor as `+`."""
    drawing = session.drawing
    symbols = [(drawing.place(mark), "o") for mark in drawing.points[-5000:]]
    symbols[-1:] = [(place, "@") for place, _ in symbols[-1:]]
    symbols += [(session.cursor, "+")] if session.cursor else []
    lines = [
        np.array([drawing.place(mark) for mark in ring + ring[: ring is not rings[-1]]])
        for rings in drawing.rings.values()
        for ring in rings
        if ring
    ]
    everything = np.vstack([np.empty((0, 2)), *lines, *(place for place, _ in symbols)])
    if not len(everything):
        return [""] * rows
    low, size = everything.min(axis=0), np.array([2 * columns, 4 * rows]) - 1
    scale = 1 / ((np.ptp(everything, axis=0) / size).max() or 1)
    dots = np.zeros((4 * rows, 2 * columns), dtype=int)
    for line in lines:
        steps = np.linspace(0, len(line) - 1, len(line) * 2 * columns)
        x, y = (np.interp(steps, range(len(line)), axis) for axis in ((line - low) * scale).T)
        dots[size[1] - y.round().astype(int), x.round().astype(int)] = 1
    codes = (dots.reshape(rows, 4, columns, 2) * _DOTS[:, None]).sum(axis=(1, 3))
    cells = [[chr(0x2800 + code) if code else " " for code in row] for row in codes]
    for place, symbol in symbols:
        x, y = np.round((place - low) * scale).astype(int)
        cells[(size[1] - y) // 4][x // 2] = symbol
    return ["".join(row).rstrip() for row in cells]


class View:
    """Messages scroll at the foot of a terminal. Elsewhere they are plain lines."""

    def __init__(self, session: Session) -> None:
        self.session = session
        console = Console()
        self.columns, self.rows = shutil.get_terminal_size()
        self.live = console.is_terminal and not console.legacy_windows and self.rows > 16
        self._drawn, self._shown = 0.0, ""
        self._last_said = ""

    def __enter__(self) -> Self:
        if self.live:
            top = self.rows - _LINES_BELOW + 1
            print(f"\x1b[2J\x1b[{top};{self.rows}r\x1b[{top};1H", end="", flush=True)
        self.say(HELP)
        return self

    def __exit__(self, *_: object) -> None:
        if self.live:
            self._drawn = 0
            self.refresh()
            print(f"\x1b[r\x1b[{self.rows};1H", flush=True)

    def say(self, text: str) -> None:
        """Show a message. A run of records skipped for one reason is shown once."""
        gist = text.partition(":")[0]
        if not (gist == self._last_said and "skipped" in gist):
            print(_printable(text), flush=True)
        self._last_said = gist

    def refresh(self) -> None:
        """Draw the plan again, without disturbing what is being typed."""
        if not self.live or time.monotonic() - self._drawn < _SECONDS_BETWEEN_DRAWINGS:
            return
        lines = [
            *sketch(self.session, self.columns - 1, self.rows - _LINES_BELOW - 1),
            self._status(),
        ]
        screen = "".join(f"\x1b[{row};1H\x1b[2K{line}" for row, line in enumerate(lines, start=1))
        if screen != self._shown:
            print(f"\x1b7{screen}\x1b8", end="", flush=True)
        self._drawn, self._shown = time.monotonic(), screen

    def _status(self) -> str:
        session, control = self.session, self.session.drawing.control
        waiting = control.waiting if control else None
        task = "control point at {:g}, {:g}".format(*waiting) if waiting else session.target
        text = (
            f" Next: {task} | type: {session.type or '-'} | label: {session.label or '-'} | "
            f"{len(session.drawing.points)} points | {len(session.faults)} skipped"
        )
        return f"\x1b[7m{_printable(text)[: self.columns - 1]:<{self.columns - 1}}\x1b[0m"


def _printable(text: str) -> str:
    return "".join(letter if letter.isprintable() else "?" for letter in text)
