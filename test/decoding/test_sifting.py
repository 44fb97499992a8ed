"""The compiled core in a fresh process, wherever its cache can or cannot go."""

import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

import mi_bci_nodes

USE = """
import sys
import numpy as np
from mi_bci_nodes.decoding.cemd import cemd, emd
assert "numba" not in sys.modules
tone = np.sin(np.arange(200.0))
assert np.corrcoef(cemd([tone + 5])[0], tone)[0, 1] > 0.99
"""


@pytest.fixture
def run(tmp_path):
    """Runs code on a copy of the package whose own cache folder not even root can make."""
    copy = tmp_path / "mi_bci_nodes"
    source = Path(mi_bci_nodes.__file__).parent
    shutil.copytree(source, copy, ignore=shutil.ignore_patterns("__pycache__"))
    (copy / "decoding/__pycache__").touch()

    def run(code, **more):
        kept = {name: value for name, value in os.environ.items() if "NUMBA" not in name}
        home = {"HOME": str(tmp_path / "home"), "XDG_CACHE_HOME": str(tmp_path / "home")}
        command = [sys.executable, "-c", code]
        done = subprocess.run(
            command, cwd=tmp_path, env=kept | home | more, capture_output=True, text=True
        )
        assert done.returncode == 0, done.stderr
        return done.stdout

    return run


def test_a_read_only_installation_compiles_once_and_survives_a_damaged_cache(run, tmp_path):
    run(USE)
    assert "data loaded" in run(USE, NUMBA_DEBUG_CACHE="1")
    (compiled,) = (tmp_path / "home").rglob("*.nbc")
    compiled.write_bytes(compiled.read_bytes()[:100])
    run(USE)


def test_with_no_folder_to_write_in_it_still_runs_and_no_index_leaves_its_buffer(run, tmp_path):
    (tmp_path / "home").touch()
    awkward = """
random = np.random.default_rng(0)
for samples in [*range(1, 40)] * 30:
    emd(random.integers(-2, 3, samples))
    emd(random.normal(size=samples) + 9 * (-1) ** np.arange(samples))
"""
    run(USE + awkward, NUMBA_BOUNDSCHECK="1")
