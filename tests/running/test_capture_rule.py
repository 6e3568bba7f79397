import threading

import pytest

from helpers import PLAIN, snakemake, table

STUDY = """\
data:
  finds:
    file: tablet.log
    capture: {{device: bitpad, port: {port}, count: 3, timeout: 60, control: [[0, 0], [10, 0]]}}
"""


@pytest.fixture
def operator(cable):
    """Someone who presses one place after another until the test ends."""
    finished = threading.Event()

    def work():
        x = 0
        while not finished.wait(0.05):
            x += 1
            cable.send(b"%05d,00100,1\r\n" % (x * 20 % 99_000))

    thread = threading.Thread(target=work, daemon=True)
    thread.start()
    yield cable.port
    finished.set()
    thread.join()


@pytest.mark.parametrize("through", ["findspot", "snakemake"])
@pytest.mark.slow
def test_a_missing_log_is_captured_once_and_never_again(dig, operator, through):
    def run(*arguments):
        if through == "findspot":
            return dig.run("--", *arguments)
        return snakemake(*PLAIN, "--cores", 1, *arguments, cwd=dig.folder)

    dig.write("study.yaml", STUDY.format(port=operator))
    run()
    log = (dig.folder / "tablet.log").read_bytes()
    assert len(table(dig.package, "finds")) == 3
    assert "Nothing to be done" in run()
    run("--forceall")
    assert (dig.folder / "tablet.log").read_bytes() == log
