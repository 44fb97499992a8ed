"""Python 3.10, as on ROS 2 Humble, gets older libraries than the other tests see."""

import os
import re
import subprocess
from pathlib import Path

import pytest

from testbed import ROOT

SUITES = "eeg api/test_functions.py decoding/test_copies.py decoding/report sim/test_rider_data.py"
TEST_TOOLS = "pytest hypothesis psutil edfio mne-bids"


@pytest.fixture(scope="module")
def python():
    for found in ("python3.10", *Path.home().glob(".pyenv/versions/3.10*/bin/python")):
        if not subprocess.run(["env", found, "--version"], capture_output=True).returncode:
            return found
    return pytest.skip("Python 3.10 is not installed")


@pytest.mark.long
@pytest.mark.parametrize("bound", ["==", ">="], ids=["oldest", "newest"])
def test_recordings_are_read_and_learnt_from_with_the_libraries_that_setup_py_admits(
    python, bound, data, tmp_path
):
    setup = (ROOT / "setup.py").read_text()
    required = setup.partition("install_requires=[")[2].partition("]")[0]
    required += re.search(r'"pyriemann.*?"', setup)[0]  # The part of `train` that is not torch's.
    wanted = [one.replace(">=", bound) for one in re.findall(r'"(.+?)"', required)]
    environment = {k: v for k, v in os.environ.items() if not k.startswith(("_ROS", "LD_"))}
    environment |= {"PYTHONPATH": str(ROOT), "MI_BCI_DATA": str(data)}
    venv = tmp_path / "bin" / "python"
    suites = [f"test/{name}" for name in SUITES.split()]
    for command in (
        [python, "-m", "venv", tmp_path],
        [venv, "-m", "pip", "install", "--quiet", *wanted, *TEST_TOOLS.split()],
        [venv, "-m", "pytest", "-q", "-m", "not live and not long", *suites],
    ):
        done = subprocess.run(command, cwd=ROOT, env=environment, capture_output=True, text=True)
        assert done.returncode == 0, done.stdout[-5000:] + done.stderr[-5000:]
