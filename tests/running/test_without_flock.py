"""A results folder can be locked on a file system that lacks flock, as some on clusters do."""

import errno
import os
import subprocess
import sys

import pytest

from findspot.core.errors import FindspotError
from findspot.running.locking import hold_lock

fcntl = pytest.importorskip("fcntl")
pytestmark = pytest.mark.filterwarnings("ignore:flock not supported")

DIES_HOLDING_THE_LOCK = f"""
import errno, fcntl, os, pathlib
from {hold_lock.__module__} import hold_lock

def flock(*_):
    raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS))

fcntl.flock = flock
lock = hold_lock(pathlib.Path.cwd())
os._exit(0)
"""


@pytest.fixture(autouse=True)
def without_flock(monkeypatch):
    def flock(*_):
        raise OSError(errno.ENOSYS, os.strerror(errno.ENOSYS))

    monkeypatch.setattr(fcntl, "flock", flock)


def test_the_lock_keeps_a_second_run_out_until_it_is_released(tmp_path):
    lock = hold_lock(tmp_path)
    assert lock.is_locked
    with pytest.raises(FindspotError, match="Another run is already using"):
        hold_lock(tmp_path)
    lock.release()
    hold_lock(tmp_path).release()


def test_the_lock_of_a_dead_run_is_taken_over(tmp_path):
    subprocess.run([sys.executable, "-c", DIES_HOLDING_THE_LOCK], cwd=tmp_path, check=True)
    hold_lock(tmp_path).release()
