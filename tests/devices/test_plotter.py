import signal
import subprocess
import time

import pytest
from matplotlib.figure import Figure

import findspot as fs
from findspot.devices.instructions import split_instructions

from helpers import COMMAND, findspot
from simulated import Plotter


@pytest.fixture
def plot(tmp_path):
    figure = Figure()
    figure.add_subplot(title="A plan").plot(range(90), [n * n % 17 for n in range(90)], "s-")
    fs.save_hpgl(figure, tmp_path / "plan.hpgl")
    assert (tmp_path / "plan.hpgl").stat().st_size > 6000
    return tmp_path / "plan.hpgl"


@pytest.fixture
def plotter(cable):
    made = []
    yield lambda **options: made.append(Plotter(cable, **options)) or made[0]
    made[0].stop()


def send(plot, cable, *options, succeeds=True):
    return findspot(
        "plot", plot, "--port", cable.port, "--baud", 38400, *options, succeeds=succeeds
    )


@pytest.mark.parametrize("handshake", ["polling", "xonxoff", "hardware"])
def test_each_handshake_delivers_the_whole_plot(plot, cable, plotter, handshake):
    device = plotter(pace=1500)
    device.wired = handshake == "hardware"
    send(plot, cable, "--handshake", handshake)
    assert not device.overflowed and device.fullest > 500
    assert b"".join(device.drawn) == b"IN;PS4;" + plot.read_bytes().replace(b"\n", b"")


def test_the_wrong_handshake_overflows_and_is_reported(plot, cable, plotter):
    device = plotter(pace=1500)
    output = send(plot, cable, "--handshake", "hardware", "--timeout", 5, succeeds=False)
    assert device.overflowed and "a buffer overflow" in output


def test_a_y_cable_is_switched_on_and_then_off(plot, cable, plotter):
    device = plotter(y_switch=True)
    assert "add `--y-cable`" in send(plot, cable, succeeds=False) and not device.drawn
    send(plot, cable, "--y-cable")
    device.stop()
    assert device.drawn[-1] == b"SP0;" and not device.on


@pytest.mark.parametrize(
    ("state", "message"),
    [({"lever_up": True}, "paper lever is up"), ({"limits": b"10365,7962"}, "switch to MET")],
)
def test_a_plotter_that_is_not_ready(plot, cable, plotter, state, message):
    device = plotter(**state)
    assert message in send(plot, cable, succeeds=False)
    assert not any(order.startswith(b"PD") for order in device.drawn)


def test_the_plotters_errors_are_put_in_words(plot, cable, plotter):
    plotter()
    plot.write_bytes(b"IN;SP9;PU0,0;")
    assert "error 3: a parameter out of range" in send(plot, cable, succeeds=False)
    plot.write_bytes(b"IN;PW0.3;")
    assert "not an instruction that the HP 7475A has" in send(plot, cable, succeeds=False)


def test_an_abort_drops_the_rest_and_stows_the_pen(plot, cable, plotter):
    device = plotter(pace=300)
    command = [*COMMAND, "plot", plot, "--port", cable.port]
    with subprocess.Popen(command, stderr=subprocess.PIPE, text=True) as process:
        while len(device.drawn) < 10 and process.poll() is None:
            time.sleep(0.02)
        process.send_signal(signal.SIGINT)
        assert "The plot was stopped" in process.stderr.read()
    deadline = time.monotonic() + 20
    while device.drawn[-1] != b"SP0;" and time.monotonic() < deadline:
        time.sleep(0.02)
    assert device.drawn[-2:] == [b"PU;", b"SP0;"] and len(b"".join(device.drawn)) < 3000


def test_long_instructions_from_other_programs_are_cut_to_fit_the_buffer():
    numbers = [b"%d" % number for number in range(2000)]
    pieces = split_instructions(
        b"\x1b.I81;;17:pd" + b",".join(numbers) + b";OA;LB" + b"a;" * 900 + b"\x03"
    )
    assert max(map(len, pieces)) < 100
    assert b",".join(one[2:-1] for one in pieces if one.startswith(b"PD")) == b",".join(numbers)
    assert b"".join(one[2:-1] for one in pieces if one.startswith(b"LB")) == b"a;" * 900
