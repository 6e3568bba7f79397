"""Simulated devices at the far end of a pseudo-terminal."""

import os
import re
import select
import subprocess
import threading
import time

import pytest

from helpers import COMMAND

pty = pytest.importorskip("pty", reason="This system has no pseudo-terminals.")
tty = pytest.importorskip("tty")


class Cable:
    """The device's end of a serial line. `port` names the computer's end."""

    def __init__(self):
        self.device, self.computer = pty.openpty()
        tty.setraw(self.computer)
        self.port = os.ttyname(self.computer)

    def send(self, data):
        while data:
            data = data[os.write(self.device, data) :]

    def unplug(self):
        if self.device is not None:
            os.close(self.device)
            os.close(self.computer)
            self.device = None


class Capturing:
    """A running `findspot capture`."""

    def __init__(self, cable, log, *options, device="bitpad"):
        arguments = ["capture", "--device", device, "--port", cable.port, "--out", log, *options]
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
        self.process = subprocess.Popen([*COMMAND, *map(str, arguments)], text=True, **pipes)
        self.cable, self.said = cable, ""
        self._watchdog = threading.Timer(120, self.process.kill)
        self._watchdog.daemon = True
        self._watchdog.start()
        self.expect("Listening")

    def expect(self, text):
        for line in self.process.stdout:
            self.said += line
            if text in line:
                return line
        raise AssertionError(f"It never said {text!r}:\n{self.said}")

    def send(self, data, expected):
        self.cable.send(data)
        return self.expect(expected)

    def type(self, line, expected=None):
        print(line, file=self.process.stdin, flush=True)
        return expected and self.expect(expected)

    def finish(self):
        self.said += self.process.stdout.read()
        self.process.stdout.close()
        self.process.stdin.close()
        self._watchdog.cancel()
        assert "Traceback" not in self.said
        return self.process.wait()


class Plotter(threading.Thread):
    """An HP 7475A that draws more slowly than the line delivers, from a 1,024-byte buffer."""

    def __init__(self, cable, y_switch=False, lever_up=False, limits=b"11040,7721", pace=4000):
        super().__init__(daemon=True)
        self.cable, self.y_switch, self.lever_up = cable, y_switch, lever_up
        self.limits, self.pace = limits, pace
        self.on, self.running = not y_switch, True
        self.buffer = self.pending = b""
        self.drawn, self.fullest = [], 0
        self.overflowed = self.paused = False
        self.line_error = self.error = 0
        self.xoff_at = None
        self.wired = False
        self.start()

    def run(self):
        free_at = 0
        while self.running:
            # With DTR wired to CTS, the computer's hardware holds back what would not fit.
            held = self.wired and len(self.buffer) > 1024 - 80
            if select.select([] if held else [self.cable.device], [], [], 0.001)[0]:
                self.receive(os.read(self.cable.device, 64))
            if time.monotonic() >= free_at:
                free_at = time.monotonic() + self.execute() / self.pace
            self.handshake()

    def stop(self):
        self.running = False
        self.join()

    def receive(self, data):
        self.pending += data
        while match := re.match(rb"\x1b\.([IN][\d;]*:|[^IN])|[^\x1b]+", self.pending):
            self.pending = self.pending[match.end() :]
            if match[1]:
                self.control(match[1])
            elif self.on:
                if len(self.buffer + match[0]) > 1024:
                    self.overflowed, self.line_error = True, 16
                self.buffer = (self.buffer + match[0])[:1024]
                self.fullest = max(self.fullest, len(self.buffer))

    def control(self, order):
        if order in (b"(", b")"):
            self.on = order == b"(" or not self.y_switch
        elif not self.on:
            return
        elif order == b"B":
            self.answer(1024 - len(self.buffer))
        elif order == b"E":
            self.answer(self.line_error)
            self.line_error = 0
        elif order == b"O":
            self.answer(8 * (not self.buffer) + 32 * self.lever_up)
        elif order == b"K":
            self.buffer = b""
        elif order[:1] in b"IR":
            self.xoff_at = None if order == b"R" else int(order[1:].split(b";")[0])

    def handshake(self):
        free = 1024 - len(self.buffer)
        if self.xoff_at and (free >= 512 if self.paused else free <= self.xoff_at):
            self.paused = not self.paused
            self.cable.send(b"\x13" if self.paused else b"\x11")

    def execute(self):
        match = re.match(rb"LB[^\x03]*\x03|(?!LB)[^;]*;", self.buffer)
        if not match:
            return 0
        self.buffer, order = self.buffer[match.end() :], match[0]
        if order == b"OH;":
            self.cable.send(b"0,0," + self.limits + b"\r")
        elif order == b"OE;":
            self.answer(self.error)
        else:
            self.error = self.error or 3 * (order == b"SP9;")
            self.drawn.append(order)
        return len(order)

    def answer(self, number):
        self.cable.send(b"%d\r" % number)
