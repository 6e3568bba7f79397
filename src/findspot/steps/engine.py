"""Snakemake, in a process that does not outlive the command that started it."""

import os
import signal
import socket
import sys
import threading


def _stop_with_parent() -> None:
    """The parent holds the other end of standard input, and the folder's lock."""
    while os.read(0, 1):
        pass
    if sys.platform != "win32":
        os.killpg(0, signal.SIGKILL)
    os._exit(1)


def _start_server(address: str) -> None:
    with socket.socket(socket.AF_UNIX) as listener:
        try:
            listener.bind(address)
        except OSError:
            return
        listener.listen(1024)
        if os.fork() == 0:
            from findspot.steps.server import serve

            try:
                serve(listener)
            finally:
                os._exit(0)


if __name__ == "__main__":
    if address := os.environ.get("FINDSPOT_SERVER"):
        _start_server(address)
    threading.Thread(target=_stop_with_parent, daemon=True).start()
    from snakemake.cli import main

    main(sys.argv[1:])
