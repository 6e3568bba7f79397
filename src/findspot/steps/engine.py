"""Snakemake, in a process that does not outlive the command that started it."""

import os
import signal
import sys
import threading


def _stop_with_parent() -> None:
    """The parent holds the other end of standard input, and the folder's lock."""
    while os.read(0, 1):
        pass
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    from snakemake.cli import main

    main(sys.argv[1:])
