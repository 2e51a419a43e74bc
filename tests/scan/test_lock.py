"""The folder's lock on a file system that has no `flock`, as on some clusters."""

import errno
import os
import socket
import subprocess
import sys
from pathlib import Path

import pytest

from ess_core.support.errors import InputError
from ess_core.support.output.lock import locked

fcntl = pytest.importorskip("fcntl")


@pytest.fixture(autouse=True, params=[errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def without_flock(request, monkeypatch):
    def flock(*_):
        raise OSError(request.param, os.strerror(request.param))

    monkeypatch.setattr(fcntl, "flock", flock)


def leave_a_lock_behind(folder, host):
    """As a killed scan on that host would."""
    with locked(folder):
        marker = next(path for path in folder.iterdir() if path.stat().st_size)
        record = marker.read_text()
    with subprocess.Popen([sys.executable, "-S", "-c", ""]) as dead:
        pass
    marker.write_text(record.replace(str(os.getpid()), str(dead.pid), 1).replace(socket.gethostname(), host))


def test_a_second_scan_is_still_refused(tmp_path):
    with locked(tmp_path), pytest.raises(InputError, match="Another run or scan"), locked(tmp_path):
        pass


def test_a_scan_killed_on_this_computer_leaves_nothing_to_clear_up(tmp_path):
    leave_a_lock_behind(tmp_path, socket.gethostname())
    with locked(tmp_path):
        pass
    assert not any(path.stat().st_size for path in tmp_path.iterdir())


def test_after_a_kill_on_another_computer_the_advice_works(tmp_path):
    leave_a_lock_behind(tmp_path, "node17")
    with pytest.raises(InputError, match="If none is running, delete") as refusal, locked(tmp_path):
        pass
    Path(str(refusal.value).partition("delete ")[2].removesuffix(" and try again.")).unlink()
    with locked(tmp_path):
        pass
