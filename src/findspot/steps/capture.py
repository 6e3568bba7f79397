"""The step that records a capture log, if there is none yet."""

import json
from pathlib import Path

from findspot.core.errors import FindspotError
from findspot.steps.jobs import Order, stamp
from findspot.study.devices import Capture


def capture(order: Order, target: Path) -> None:
    """The log is not this job's output, so no rerun can delete it. The output is a receipt."""
    log = Path(order.settings["log"])
    made = ensure_log(log, order.settings["options"], interactive=False)
    target.write_text(json.dumps(stamp(log) if made else None), encoding="ascii")


def ensure_log(log: Path, options: dict[str, object], interactive: bool) -> bool:
    """Record from the port unless the log exists. Returns whether it did."""
    if log.exists():
        return False
    from findspot.devices import capture as device

    device.capture(Capture.model_validate(options), log, interactive)
    if not log.exists():
        raise FindspotError(f"Nothing was recorded into {log.name}. Run the study again to retry.")
    return True
