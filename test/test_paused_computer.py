"""No failure is forgiven unless a witness saw the computer pause."""

import subprocess
import sys

import pytest

_FAILS_ONCE = """
import os, signal, time, pytest
from test.paused_computer import PAUSES
runs = []

@pytest.mark.live
def test_it(request):
    runs.append(1)
    pauses = request.config.stash[PAUSES]
    if {paused} and len(runs) == 1:
        time.sleep(1)
        for number in (signal.SIGSTOP, signal.SIGCONT):
            os.kill(pauses.witnesses[0].pid, number)
            time.sleep(0.5)
    elif not {paused}:
        pauses.take = list
    assert len(runs) > 1
"""


@pytest.mark.parametrize(("paused", "status"), [(True, 0), (False, 1)])
def test_only_a_pause_earns_a_second_run(tmp_path, pytestconfig, paused, status):
    (tmp_path / "test_it.py").write_text(_FAILS_ONCE.format(paused=paused))
    plugins = ["-p", "rerunfailures", "-p", "test.paused_computer"]
    command = [sys.executable, "-m", "pytest", *plugins, "-c", "/dev/null", "--rootdir", tmp_path]
    done = subprocess.run([*command, tmp_path], cwd=pytestconfig.rootpath, capture_output=True)
    assert done.returncode == status, done.stdout
