"""Sending HP-GL to an HP 7475A without overflowing its buffer of 1,024 bytes."""

import time
from collections.abc import Callable, Iterator
from contextlib import suppress
from dataclasses import dataclass

import serial

from findspot.core.errors import FindspotError
from findspot.core.paper import LIMITS, SELECTORS
from findspot.devices.instructions import paper_of

_ESCAPE = b"\x1b."
_XON, _XOFF = 0x11, 0x13
# Real plotters overflow when sent all that they say they have room for.
_SPARE = 256
_REPLY_SECONDS = 3.0
_SETUP = {
    "polling": b"",
    "hardware": b"",
    # Xoff comes with 256 bytes still free, for what a USB adapter has already queued.
    "xonxoff": b"\x1b.I256;;17:\x1b.N;19:",
}
_PLOT_ERRORS = {
    1: "an unknown instruction",
    2: "an instruction with the wrong number of parameters",
    3: "a parameter out of range",
    5: "an unknown character set",
    6: "a position overflow",
    8: "a move with the pinch wheels up: lower the paper lever",
}
_LINE_ERRORS = {
    10: "a request for output while another was being answered",
    11: "a bad byte after the start of a device-control instruction",
    12: "a bad byte in a device-control instruction's parameters",
    13: "a device-control parameter out of range",
    14: "too many device-control parameters",
    15: "a framing, parity or overrun error: check the baud rate and parity",
    16: "a buffer overflow, so some of the plot was lost: try `--handshake polling`",
}


@dataclass
class Plotter:
    """A plotter on an open port. With `y_cable` it is switched on for the plot, and off after."""

    port: serial.Serial
    handshake: str = "polling"
    y_cable: bool = False
    patience: float = 600
    _paused: bool = False
    _reply: bytes = b""

    def plot(self, instructions: list[bytes], sent: Callable[[int], None]) -> None:
        """Send a plot, wait until it is drawn, and raise any error that the plotter reports."""
        self.port.write_timeout = self.patience
        try:
            self._begin(paper_of(instructions))
            for block in _blocks(instructions, 32 if self.handshake == "xonxoff" else 128):
                self._wait_for_room(len(block))
                self._write(block)
                sent(len(block))
            self._finish()
        except (KeyboardInterrupt, FindspotError):
            self._abort()
            raise
        except serial.SerialTimeoutException:
            self._abort()
            raise FindspotError(
                "The plotter took nothing more. Check that DTR is wired to CTS."
            ) from None
        except OSError:
            raise FindspotError(
                "The plotter was disconnected. Check the cable, and plot again."
            ) from None
        finally:
            with suppress(OSError):
                self._write(_ESCAPE + b")" if self.y_cable else b"")

    def _begin(self, paper: str | None) -> None:
        self._write(
            (_ESCAPE + b"(") * self.y_cable + b"\x1b.J\x1b.K\x1b.R" + _SETUP[self.handshake]
        )
        time.sleep(0.1)
        self.port.reset_input_buffer()
        self._ask(_ESCAPE + b"E")
        if self._ask(_ESCAPE + b"O")[0] & 32:
            raise FindspotError("The paper lever is up. Load a sheet, and lower it.")
        limits = tuple(self._ask(f"IN;{SELECTORS[paper]};OH;".encode(), 30)[2:]) if paper else ()
        if paper and limits != LIMITS[paper]:
            raise FindspotError(
                f"The plot is for {paper} paper, which the plotter cannot select. Set its rear "
                f"switch to {'MET' if paper[1:] else 'US'}, and turn it off and on."
            )

    def _finish(self) -> None:
        self._wait_for_room(3)
        # After an overflow, the next request might be lost too.
        _check(self._ask(_ESCAPE + b"E", self.patience)[0], _LINE_ERRORS)
        # This request waits its turn in the buffer, so its answer means that the plot is done.
        error = self._ask(b"OE;", self.patience)[0]
        _check(self._ask(_ESCAPE + b"E")[0], _LINE_ERRORS)
        _check(error, _PLOT_ERRORS)

    def _abort(self) -> None:
        """Drop what is queued at both ends, end any label, and put the pen away."""
        with suppress(OSError):
            self.port.write_timeout = _REPLY_SECONDS
            self.port.reset_output_buffer()
            self.port.rtscts = False
            self._write(b"\x1b.J\x1b.K\x03;PU;SP0;")

    def _wait_for_room(self, size: int) -> None:
        deadline = time.monotonic() + self.patience
        while not self._has_room(size):
            if time.monotonic() > deadline:
                raise FindspotError("The plotter has stopped taking data. Is VIEW pressed?")
            time.sleep(0.02)

    def _has_room(self, size: int) -> bool:
        if self.handshake == "polling":
            return self._ask(_ESCAPE + b"B")[0] - _SPARE >= size
        self._listen(self.port.in_waiting)
        return not self._paused

    def _write(self, data: bytes) -> None:
        self.port.write(data)
        if self.handshake != "polling":
            # Adapters report bytes as sent long before they are, so the line's own pace is kept.
            time.sleep(10 * len(data) / self.port.baudrate)

    def _listen(self, count: int) -> None:
        """Xon and Xoff are handled here: some adapters garble replies when they do it."""
        for byte in self.port.read(count):
            if byte in (_XON, _XOFF):
                self._paused = byte == _XOFF
            else:
                self._reply += bytes([byte])

    def _ask(self, request: bytes, seconds: float = _REPLY_SECONDS) -> list[int]:
        """The numbers in the plotter's answer. A tablet on the same cable is not listened to."""
        self._listen(self.port.in_waiting)
        self._reply = b""
        self._write(request)
        deadline, heard = time.monotonic() + seconds, False
        while time.monotonic() < deadline:
            self._listen(self.port.in_waiting or 1)
            heard |= bool(self._reply.strip())
            *lines, self._reply = self._reply.split(b"\r")
            for cells in (line.strip().split(b",") for line in lines):
                if len(cells) == (4 if request.endswith(b"OH;") else 1) and all(
                    map(bytes.isdigit, cells)
                ):
                    return [int(cell) for cell in cells]
        if heard:
            raise FindspotError(
                "The plotter's answer makes no sense. Check the baud rate and parity."
            )
        raise FindspotError(
            "The plotter does not answer. Check its power, the cable and the baud rate; "
            "if its Y/D switch is at Y, add `--y-cable`."
        )


def _check(code: int, meanings: dict[int, str]) -> None:
    if code:
        raise FindspotError(f"The plotter reports error {code}: {meanings.get(code, 'not known')}.")


def _blocks(instructions: list[bytes], size: int) -> Iterator[bytes]:
    """Runs of whole instructions, since a poll in the middle of one can upset the plotter."""
    block = b""
    for instruction in instructions:
        if block and len(block) + len(instruction) > size:
            yield block
            block = b""
        block += instruction
    yield block
