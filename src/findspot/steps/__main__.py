"""What a rule runs: `python -m findspot.steps STEP JOB.json`."""

import json
import os
import socket
import sys


def _through_server(address: str, arguments: list[str]) -> int | None:
    """The job's exit code, or None if there is no server to run it."""
    with socket.socket(socket.AF_UNIX) as connection:
        try:
            connection.connect(address)
        except OSError:
            return None
        threads = os.environ.get("OMP_NUM_THREADS", "")
        request = {"arguments": arguments, "folder": os.getcwd(), "threads": threads}  # noqa: PTH109 - pathlib is slow to import
        socket.send_fds(connection, [json.dumps(request).encode()], [sys.stderr.fileno()])
        return (connection.recv(1) or b"\x01")[0]


def main() -> int:
    """Run the job in the run's server if it has one, and otherwise here."""
    address = os.environ.get("FINDSPOT_SERVER")
    code = _through_server(address, sys.argv[1:]) if address else None
    if code is None:
        from findspot.running.executing import run_job

        code = run_job(*sys.argv[1:])
    return code


sys.exit(main())
