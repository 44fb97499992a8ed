"""Exit statuses mean the same in every command."""

import errno
import os
import signal
import tempfile
from pathlib import Path

import pytest

from mi_bci_nodes.cli.commands import inspect
from mi_bci_nodes.cli.main import main
from mi_bci_nodes.cli.result import Result
from mi_bci_nodes.system.folders import use_writable_folders
from mi_bci_nodes.validation.errors import InputError


def raising(error):
    def run(_):
        raise error

    return run


@pytest.mark.parametrize(
    ("run", "status", "words"),
    [
        (lambda _: Result(), 0, ""),
        (lambda _: Result(ok=False), 1, ""),
        (lambda _: Result(ok=False, interrupted=True), 130, "interrupted"),
        (raising(InputError("Bad \x1b[2J.")), 2, r"Bad \x1b[2J."),
        (raising(OSError(errno.ENOSPC, "No space left", "x")), 2, "x: No space left."),
        (raising(ZeroDivisionError()), 3, "this is a bug"),
        (lambda _: signal.raise_signal(signal.SIGINT), 130, "interrupted"),
        (lambda _: signal.raise_signal(signal.SIGTERM), 130, "interrupted"),
    ],
)
def test_each_way_to_end_has_its_status(monkeypatch, capfd, tmp_path, run, status, words):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(inspect, "run", run)
    assert main(["inspect", "any"]) == status
    said = capfd.readouterr().err
    assert words in said
    assert ("Traceback" in said) == (status == 3)


def test_a_bugs_traceback_is_saved_once_in_the_file_that_is_named(monkeypatch, capfd, tmp_path):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    monkeypatch.setattr(inspect, "run", lambda _: 1 / 0)
    for _ in range(2):
        main(["inspect", "any"])
    (saved,) = tmp_path.rglob("*.txt")
    assert capfd.readouterr().err.endswith(f"with the file {saved}\n")
    assert "ZeroDivisionError" in saved.read_text()


@pytest.mark.parametrize("home", [None, "/proc/nobody"], ids=["unset", "read-only"])
def test_logs_and_caches_find_room_without_a_home(monkeypatch, tmp_path, home):
    monkeypatch.setattr(os, "environ", {"HOME": home} if home else {})
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path))
    use_writable_folders()
    for name in ("ROS_LOG_DIR", "XDG_CACHE_HOME", "MPLCONFIGDIR"):
        assert Path(os.environ[name]).is_relative_to(tmp_path)


def test_a_home_that_works_is_left_alone(monkeypatch, tmp_path):
    monkeypatch.setattr(os, "environ", {"HOME": str(tmp_path)})
    use_writable_folders()
    assert os.environ == {"HOME": str(tmp_path)}
    assert not list(tmp_path.iterdir())
