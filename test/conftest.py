"""Keeps test traffic on loopback, and finds the public recordings."""

import os
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from mi_bci_nodes import network

os.environ.pop(network.OPT_IN, None)
os.environ.update(network.loopback_environment())

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")

ROOT = Path(__file__).resolve().parents[1]


@pytest.fixture(scope="session")
def data():
    """The folder of public recordings."""
    folder = Path(os.environ.get("MI_BCI_DATA", ROOT.parent / "shared" / "data")).resolve()
    if not (folder / "imagery").is_dir():
        give_up = pytest.fail if os.environ.get("MI_BCI_REQUIRE_ALL") else pytest.skip
        give_up(f"no recordings in {folder}: set MI_BCI_DATA")
    return folder


@pytest.fixture(scope="session")
def mi_bci():
    """Runs the command as a user would. No run may end in a traceback."""

    def run(*words, timeout=600, **options):
        done = subprocess.run(
            [sys.executable, "-m", "mi_bci_nodes", *map(str, words)],
            capture_output=True,
            text=True,
            timeout=timeout,
            **options,
        )
        assert "Traceback" not in done.stderr, done.stderr
        return done

    return run
