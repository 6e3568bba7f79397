"""Recording from a serial port into a capture log."""

import hashlib
import queue
import re
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Any

import serial
from filelock import FileLock, Timeout

from findspot.core.errors import FindspotError, counted
from findspot.core.notes import collecting
from findspot.devices.ports import open_port
from findspot.devices.view import View
from findspot.instruments.devices import framer_for
from findspot.instruments.log import LogWriter, replay
from findspot.instruments.sentences import Listener
from findspot.instruments.session import RULES, Session
from findspot.study.devices import Capture, Recording

Event = dict[str, Any]
# No device pauses this long within a record.
_GAP_SECONDS = 1.0
_PATIENCE_SECONDS = 4.0
_SILENT = (
    "Nothing has arrived from {port}. Check the cable and the port, then press a button or measure."
)
_GARBLED = (
    "Data are arriving from {port}, but no {device} record can be read. The baud rate ({baud}), "
    "the parity or the device is probably wrong."
)


def capture(settings: Capture, log: Path, interactive: bool = True) -> None:
    """Record until told to stop, adding to the log if it exists."""
    defaults = {
        "baud": settings.baud or (4800 if settings.device == "nmea" else 9600),
        "parity": settings.parity
        or ("odd" if settings.binary and settings.device != "bitpad" else "none"),
    }
    settings = settings.model_copy(update=defaults)
    with _sole_writer(log):
        try:
            session, lines = replay(log) if log.exists() and log.stat().st_size else (Session(), 1)
        except FindspotError as error:
            raise FindspotError(f"{log}: {error}") from None
        with open_port(settings) as port, closing(LogWriter(log)) as writer, View(session) as view:
            recorder = _Recorder(settings, session, writer, view, lines)
            try:
                recorder.run(port, _typed_lines() if interactive else queue.Queue())
            finally:
                view.say(recorder.summary(log))


@contextmanager
def _sole_writer(log: Path) -> Iterator[None]:
    name = hashlib.sha256(bytes(log.resolve())).hexdigest()[:16]
    try:
        with FileLock(Path(tempfile.gettempdir(), f"findspot-{name}.lock"), timeout=0):
            yield
    except Timeout:
        raise FindspotError(
            f"{log}: Another capture is writing to this log. Stop it first."
        ) from None


def _typed_lines() -> "queue.Queue[str]":
    lines: queue.Queue[str] = queue.Queue()

    def read() -> None:
        # Unbuffered, since a thread that holds sys.stdin's lock would upset Python's exit.
        with open(sys.stdin.fileno(), "rb", buffering=0, closefd=False) as keys:
            for line in keys:
                lines.put(line.decode(sys.stdin.encoding, "replace"))

    threading.Thread(target=read, daemon=True).start()
    return lines


@contextmanager
def _stop_signal() -> Iterator[threading.Event]:
    """Ctrl-C sets a flag, so that it cannot fall between reading a record and writing it."""
    stop, numbers = threading.Event(), (signal.SIGINT, signal.SIGTERM)
    if threading.current_thread() is not threading.main_thread():
        yield stop
        return
    handlers = [signal.signal(number, lambda *_: stop.set()) for number in numbers]
    try:
        yield stop
    finally:
        for number, handler in zip(numbers, handlers, strict=True):
            signal.signal(number, handler)


def _opening(settings: Capture) -> list[Event]:
    """The settings, and the commands that the options stand for."""
    start = settings.model_dump(mode="json", include=set(Recording.model_fields))
    commands = [
        f"{'control' if number else 'recontrol'} {x:.6f} {y:.6f}"
        for number, (x, y) in enumerate(settings.control)
    ]
    commands.append(f"replace {settings.target}" if settings.replace else settings.target)
    commands += [f"{key} {text}" for key in ("type", "caption") if (text := getattr(settings, key))]
    first = {"start": start, "baud": settings.baud, "rules": RULES}
    return [first, *({"command": one} for one in commands)]


class _Recorder:
    def __init__(
        self, settings: Capture, session: Session, writer: LogWriter, view: View, lines: int
    ) -> None:
        self.settings, self.session, self.writer, self.view = settings, session, writer, view
        self.lines, self.framer = lines, framer_for(settings)
        self.first_reading, self.first_fault = session.readings, len(session.faults)
        self.last_byte = self.last_reading = time.monotonic()
        self.first_size = session.drawing.size
        self.listener = Listener(is_needed=settings.device == "nmea")
        self.heard = 0
        self.advice = ""

    def run(self, port: serial.Serial, typed: "queue.Queue[str]") -> None:
        """Log each record and command as it comes, and only then act on it."""
        opening = _opening(self.settings)
        # Settings that do not suit the log must be refused before they are written to it.
        self.session.apply(opening[0], self.lines)
        with _stop_signal() as stop:
            self._take(opening)
            self.first_size = self.session.drawing.size
            self.view.say(f"Listening on {self.settings.port}. Ctrl-C or `quit` ends the session.")
            try:
                while not stop.is_set() and not self._has_enough():
                    self._receive(port)
                    while not typed.empty() and not self.listener.held:
                        line = typed.get().strip()
                        stop.set() if line.lower() == "quit" else self._take([{"command": line}])
                    self._watch(stop)
            finally:
                self._take_enough(self.listener.release())
                self._give_up_on_record()

    def _has_enough(self) -> bool:
        count = self.settings.count
        return count is not None and self.session.drawing.size - self.first_size >= count

    def _receive(self, port: serial.Serial) -> None:
        try:
            data = port.read(port.in_waiting or 1)
        except OSError:
            raise FindspotError(
                f"{self.settings.port}: The device was disconnected. All that arrived is in the "
                "log. Plug it in, and run the same command to go on."
            ) from None
        if data:
            self.last_byte, self.heard = time.monotonic(), self.heard + len(data)
        now = round(time.time(), 3)
        events: list[Event] = [
            {"time": now, "raw": one.decode("latin-1")} for one in self.framer.feed(data)
        ]
        self._take_enough(self.listener.pass_on(events, time.monotonic()))
        if not data and time.monotonic() - self.last_byte > _GAP_SECONDS:
            self._give_up_on_record()

    def _take_enough(self, events: list[Event]) -> None:
        if self.settings.count is None:
            self._take(events)
        for event in events if self.settings.count else []:
            if not self._has_enough():
                self._take([event])

    def _give_up_on_record(self) -> None:
        if (piece := self.framer.flush()) and not self._has_enough():
            self._take([{"time": round(time.time(), 3), "lost": piece.decode("latin-1")}])

    def _take(self, events: list[Event]) -> None:
        self.writer.add(events)
        readings = self.session.readings
        for event in events:
            self.lines += 1
            with collecting() as notes:
                said = self.session.apply(event, self.lines)
            for text in filter(None, [*map(str, notes), said]):
                self.view.say(text)
        if self.session.readings > readings:
            self.last_reading = time.monotonic()

    def _watch(self, stop: threading.Event) -> None:
        self.view.refresh()
        if self.listener.held:
            return
        waited, timeout = time.monotonic() - self.last_reading, self.settings.timeout
        unheard = self.session.readings == self.first_reading
        reasons = [one.reason for one in self.session.faults[self.first_fault :][-5:]]
        advice = (_GARBLED if self.heard else _SILENT).format(**self.settings.model_dump())
        if any(re.search("fix|shot|header", reason) for reason in reasons):
            advice = f"The device is heard, but {reasons[-1]}."
        if timeout is not None and waited > timeout:
            if unheard:
                raise FindspotError(advice)
            stop.set()
        if unheard and advice != self.advice and (waited > _PATIENCE_SECONDS or len(reasons) > 4):
            self.advice = advice
            self.view.say(advice)

    def summary(self, log: Path) -> str:
        """What the log now holds."""
        if not log.exists():
            return "Nothing was recorded, so no log was made."
        drawing, skipped = self.session.drawing, len(self.session.faults) - self.first_fault
        vertices = drawing.size - len(drawing.points)
        return (
            f"{log} holds {counted(len(drawing.points), 'point')} and {vertices:,} boundary "
            f"vertices. {counted(skipped, 'record')} could not be used."
        )
