"""One run at a time in a results folder."""

from pathlib import Path

from filelock import BaseFileLock, FileLock, Timeout

from findspot.core.errors import FindspotError
from findspot.outputs.ledger import WORK_FOLDER


def hold_lock(out: Path) -> BaseFileLock:
    """Take the folder's lock. The system frees it when the process ends, however it ends."""
    try:
        (out / WORK_FOLDER).mkdir(parents=True, exist_ok=True)
        lock = FileLock(out / WORK_FOLDER / "run.lock")
        lock.acquire(timeout=0)
    except Timeout:
        raise FindspotError(
            f"Another run is already using {out}. Wait for it, or choose another `--out`."
        ) from None
    except OSError as error:
        raise FindspotError(
            f"Cannot write to {out}: {error.strerror}. Choose another folder with `--out`."
        ) from None
    return lock
