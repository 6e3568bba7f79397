"""A digitising session. Capturing and replaying both feed it the same events, so they agree."""

import math
import re
from dataclasses import dataclass
from typing import Any

from findspot.core.errors import FindspotError
from findspot.instruments.devices import NO_CHOICES, Choices, decoder_for
from findspot.instruments.drawing import Drawing, Mark
from findspot.instruments.nmea import Nmea, averaged
from findspot.instruments.records import Decoder, Reading, RecordError, UnsoundShotError
from findspot.instruments.repeats import Repeats, merged
from findspot.instruments.stations import TotalStation
from findspot.study.devices import Recording

HELP = (
    "Type: points | outer | inner | replace outer | replace inner | type NAME | label NAME | "
    "caption TEXT | control X Y | undo | close | take | quit"
)
# Stored with each `start` since unsound and repeated shots ceased to make points.
RULES = 2
# A streaming tablet repeats faster than a hand can press, and a held cursor wanders little.
_REPEAT_SECONDS = 0.3
_REPEAT_COUNTS = 10


@dataclass(frozen=True)
class Fault:
    """A record that could not be used."""

    record: int
    reason: str
    raw: bytes


class Session:
    """Turns events into a drawing. Each event is a `start`, a `raw` record, a `lost` piece of
    one, or a `command`.
    """

    def __init__(self, choices: Choices = NO_CHOICES) -> None:
        self.choices = choices
        self.drawing = Drawing()
        self.faults: list[Fault] = []
        self.recording: Recording | None = None
        self.readings = 0
        self.target, self.type, self.label = "points", "", ""
        self.cursor: tuple[float, float] | None = None
        self.fixes: list[Reading] = []
        self._decode: Decoder = lambda _: None
        self._last: tuple[Reading, float] | None = None
        self._streaming = self._taking = self._every_shot_counted = False
        self._repeats = Repeats()

    def apply(self, event: dict[str, Any], number: int) -> str:
        """Act on one event, and say what came of it, if anything."""
        if "start" in event:
            self._start(Recording.model_validate(event["start"]))
            # What the operator typed in 0.1.0 answered what 0.1.0 showed.
            self._every_shot_counted = "rules" not in event
            return ""
        if "command" in event:
            return self._command(event["command"])
        raw = event.get("raw", event.get("lost", "")).encode("latin-1")
        try:
            reading = self._reading(event, raw)
        except RecordError as error:
            if isinstance(error, UnsoundShotError) and self._every_shot_counted:
                self.drawing.pass_over()
                self._next_label()
            self.faults.append(Fault(number, str(error), raw))
            return f"A record was skipped, as {error}: {raw[:40]!r}"
        if reading is None:
            return ""
        self.readings += 1
        if reading.button is None:
            return self._measured(reading, number)
        return self._pressed(reading, event.get("time", 0), number)

    def _reading(self, event: dict[str, Any], raw: bytes) -> Reading | None:
        if "fixes_from" in event and isinstance(self._decode, Nmea):
            self._decode.sentence = event["fixes_from"]
        if "lost" not in event:
            return self._decode(raw)
        if isinstance(self._decode, TotalStation):
            self._decode.lose(event.get("remains", event["lost"]).encode("latin-1"))
        raise RecordError(event.get("reason", "it was cut short"))

    def _start(self, recording: Recording) -> None:
        old = self.recording
        if old is not None and (old.device == "nmea") != (recording.device == "nmea"):
            raise FindspotError(
                "A log cannot mix satellite fixes with other devices. Start another."
            )
        # A total station's set-up still holds when a session is resumed.
        if old is None or old.device != recording.device or old.device not in ("gsi", "sdr33"):
            self._decode = decoder_for(recording, self.choices)
        self.recording, self.fixes, self._last = recording, [], None
        self._streaming = self._taking = False

    def _measured(self, reading: Reading, number: int) -> str:
        settings = self.recording
        if settings is not None and settings.device == "nmea":
            self.cursor = reading.x, reading.y
            if settings.manual and not self._taking:
                return ""
            self.fixes.append(reading)
            if len(self.fixes) < settings.average:
                return ""
            reading, self.fixes, self._taking = averaged(self.fixes), [], False
        return self._record(reading, number, self.type)

    def _pressed(self, reading: Reading, time: float, number: int) -> str:
        held, self._last = self._is_held(reading, time), (reading, time)
        self._streaming |= reading.button == 0
        if not reading.button or self.recording is None:
            return ""
        action, _, kind = self.recording.buttons.get(reading.button, "").partition(" ")
        if action == "show":
            self.cursor = self.drawing.place(Mark(reading, number, self.drawing.control, {}))
        if held:
            return ""
        if action == "record":
            return self._record(reading, number, kind or self.type)
        if action == "show" and self.cursor:
            return "The cursor is at {:.10g}, {:.10g}".format(*self.cursor)
        if not action:
            self.faults.append(Fault(number, f"button {reading.button} has no job", b""))
        return self._command(action) if action else f"Button {reading.button} has no job."

    def _is_held(self, reading: Reading, time: float) -> bool:
        mode = self.recording.mode if self.recording else "auto"
        if self._last is None or self._last[0].button != reading.button or mode == "point":
            return False
        last, then = self._last
        scale = self.recording.layout.scale if self.recording and self.recording.layout else 1
        near = math.dist((last.x, last.y), (reading.x, reading.y)) <= _REPEAT_COUNTS * scale
        quick = time - then < _REPEAT_SECONDS
        return mode == "stream" or near + quick + self._streaming >= 2

    def _record(self, reading: Reading, number: int, kind: str) -> str:
        fields = {"label": "", "type": kind} | reading.fields
        marks, at = self.drawing.marks(self.target), None
        if self._rule != "all" and not self._awaits_control:
            at = self._repeats.earlier(marks, reading, anywhere=self._rule == "last")
        if at is not None:
            if self._every_shot_counted:
                self._next_label()
            mark = Mark(reading, number, self.drawing.control, fields)
            return self.drawing.revise(self.target, at, merged(marks[at], mark))
        fields["label"] = self._next_label() or fields["label"]
        return self.drawing.record(self.target, reading, number, fields)

    @property
    def _rule(self) -> str | None:
        """Only Sokkia's format says that a name stands for one point."""
        is_sdr = self.recording is not None and self.recording.device == "sdr33"
        return self.choices.repeated_names or (None if is_sdr else "all")

    @property
    def _awaits_control(self) -> bool:
        return self.drawing.control is not None and self.drawing.control.waiting is not None

    def _next_label(self) -> str:
        if self.target != "points" or self._awaits_control:
            return ""
        label, self.label = self.label, _following(self.label)
        return label

    def _command(self, line: str) -> str:
        word, _, rest = line.strip().partition(" ")
        word, rest, drawing = word.lower(), rest.strip(), self.drawing
        if word in ("points", "outer", "inner"):
            self.target = word
            drawing.captions |= {word: rest} if rest else {}
            return f"Recording {word if word == 'points' else f'the {word} boundary'}."
        if word in ("type", "label"):
            setattr(self, word, rest)
            return f"The next point's {word} is '{rest}'."
        if word == "caption":
            drawing.captions[self.target] = rest
            return f"The caption of {self.target} is '{rest}'."
        if word == "replace" and rest in drawing.rings:
            self.target = rest
            return drawing.replace(rest)
        if word in ("control", "recontrol"):
            return self._control(rest, afresh=word == "recontrol")
        if word == "take":
            self._taking, self.fixes = True, []
            return "Taking fixes: keep the antenna still."
        if word in ("undo", "close"):
            return drawing.undo() if word == "undo" else drawing.close(self.target)
        return HELP

    def _control(self, numbers: str, afresh: bool) -> str:
        match = re.fullmatch(r"([-+]?\d{1,12}\.?\d*)[ ,]+([-+]?\d{1,12}\.?\d*)", numbers)
        if match is None or self.recording is None or self.recording.device == "nmea":
            return "Give the site coordinates of a point on the plan, as in: control 10 25.5"
        self.drawing.expect_control(float(match[1]), float(match[2]), self.recording.fit, afresh)
        return f"Digitise the control point at {match[1]}, {match[2]}."


def _following(label: str) -> str:
    """SF009 is followed by SF010. A label with no number is used once."""
    match = re.fullmatch(r"(.*?)(\d{1,15})", label)
    return f"{match[1]}{int(match[2]) + 1:0{len(match[2])}d}" if match else ""
