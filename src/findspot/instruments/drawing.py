"""The points and boundaries that have been recorded, with a way back from each step."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

from findspot.instruments.control import Control
from findspot.instruments.records import UNITS, Reading


@dataclass(frozen=True)
class Mark:
    """A recorded position, with the number of its record and the control it was taken under."""

    reading: Reading
    record: int
    control: Control | None
    fields: dict[str, Any]
    # Where several records describe the point: all of them, this one's too.
    described_by: tuple["Mark", ...] = ()


class Drawing:
    """Each boundary is a list of rings, of which the last is still open."""

    def __init__(self) -> None:
        self.points: list[Mark] = []
        self.rings: dict[str, list[list[Mark]]] = {"outer": [[]], "inner": [[]]}
        self.captions: dict[str, str] = {}
        self.controls: list[Control] = []
        self._undo: list[tuple[str, Callable[[], Any]]] = []
        self._marks_under_control = 0

    @property
    def control(self) -> Control | None:
        """The control points in force."""
        return self.controls[-1] if self.controls else None

    @property
    def size(self) -> int:
        """The number of points and vertices."""
        return len(self.points) + sum(len(ring) for rings in self.rings.values() for ring in rings)

    def expect_control(self, x: float, y: float, fit: str, afresh: bool = False) -> None:
        """Add a control point. After any recording it starts a new set, as the plan has moved."""
        if self.control is None or self._marks_under_control or afresh:
            self.controls.append(Control(fit))
            self._marks_under_control = 0
        self.controls[-1].site.append((x, y))

    def record(self, target: str, reading: Reading, number: int, fields: dict[str, Any]) -> str:
        """Add a control point if one is awaited, or else a point or a vertex. Says what it did."""
        control = self.control
        if control is not None and control.waiting is not None:
            control.tablet.append((reading.x, reading.y))
            self._undo.append((f"control point {len(control.tablet)}", control.tablet.pop))
            fit = "" if control.waiting else control.describe()
            return f"Control point {len(control.tablet)}. {fit}"
        marks = self.marks(target)
        marks.append(Mark(reading, number, control, fields))
        self._marks_under_control += 1
        name = f"point {len(marks)}" if target == "points" else f"{target} vertex {len(marks)}"
        self._undo.append((name, marks.pop))
        return f"{name.capitalize()} at {self._shown(marks[-1])}"

    def marks(self, target: str) -> list[Mark]:
        """The points, or the vertices of a boundary's open ring."""
        return self.points if target == "points" else self.rings[target][-1]

    def revise(self, target: str, at: int, mark: Mark) -> str:
        """Put a better account of a point or vertex in its place."""
        marks = self.marks(target)
        name = f"point {at + 1}" if target == "points" else f"{target} vertex {at + 1}"
        self._undo.append((f"the new record of {name}", partial(marks.__setitem__, at, marks[at])))
        marks[at] = mark
        return f"{name.capitalize()} again, at {self._shown(mark)}"

    def pass_over(self) -> None:
        """Count a step that drew nothing, so that the next `undo` takes back no more than it."""
        self._undo.append(("a skipped shot", lambda: None))

    def _shown(self, mark: Mark) -> str:
        """A position as the instrument's own screen has it."""
        (x, y), unit = self.place(mark), mark.reading.unit
        if unit in (None, "m") or self.control_of(mark):
            return f"{x:.10g}, {y:.10g}"
        return f"{x / UNITS[unit]:.10g}, {y / UNITS[unit]:.10g} {unit}"

    def close(self, target: str) -> str:
        """Finish the open ring."""
        if target == "points" or len(self.rings[target][-1]) < 3:
            return "There is no ring of 3 or more vertices to close."
        rings = self.rings[target]
        rings.append([])
        self._undo.append((f"the closing of {target} ring {len(rings) - 1}", rings.pop))
        return f"Closed {target} ring {len(rings) - 1}. A ring drawn inside it will be a hole."

    def replace(self, target: str) -> str:
        """Start a boundary afresh. The old one stays in the log."""
        self._undo.append(
            (
                f"the replacing of the {target} boundary",
                partial(self.rings.__setitem__, target, self.rings[target]),
            )
        )
        self.rings[target] = [[]]
        return f"The {target} boundary starts afresh."

    def undo(self) -> str:
        """Take back the last step."""
        if not self._undo:
            return "There is nothing to undo."
        name, revert = self._undo.pop()
        revert()
        return f"Undid {name}."

    def control_of(self, mark: Mark) -> Control | None:
        """Marks made before any control points take the first set."""
        return mark.control or next(iter(self.controls), None)

    def place(self, mark: Mark) -> tuple[float, float]:
        """A mark on the site grid, or as the device gave it if there is no fit."""
        control = self.control_of(mark)
        transform = control.transform() if control else None
        x, y = mark.reading.x, mark.reading.y
        return (x, y) if transform is None else transform(x, y)
