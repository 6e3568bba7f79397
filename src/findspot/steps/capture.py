"""The step that records a capture log, if there is none yet."""

from pathlib import Path

from findspot.core.checksums import checksum
from findspot.core.files import write_text
from findspot.running.jobs import Order
from findspot.running.plan import CAPTURED
from findspot.running.starting import ensure_log


def capture(order: Order, target: Path) -> None:
    """The log is not this job's output, so no rerun can delete it. The output is a receipt."""
    log = Path(order.context["log"])
    if ensure_log(log, order.settings["options"], interactive=False):
        write_text(Path(CAPTURED, checksum(log)), order.context["stand_in"])
    target.touch()
