"""A clean colcon workspace, built once."""

import importlib.util
import os
import subprocess
import sys
from dataclasses import dataclass
from pathlib import Path

import pytest

from test.lacking import lacking
from testbed import copy_project


@dataclass(frozen=True)
class Workspace:
    path: Path
    environment: dict

    @property
    def prefix(self):
        return self.path / "install" / "mi_bci_nodes"

    def run(self, *command, **variables):
        return subprocess.run(
            command,
            cwd=self.path,
            env=self.environment | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
            timeout=300,
        )

    def colcon(self, *words):
        done = self.run(sys.executable, "-m", "colcon", *words)
        assert done.returncode == 0, done.stdout
        return done.stdout


@pytest.fixture(scope="session")
def workspace(tmp_path_factory):
    """Its environment is that of a shell which has sourced `install/setup.bash`."""
    if not importlib.util.find_spec("colcon_ros"):
        lacking("colcon is missing: install the `test` extra")
    path = tmp_path_factory.mktemp("workspace")
    copy_project(path / "src" / "mi_bci_nodes")
    # Under `colcon test` these would send the inner run's results to the outer run's files.
    clean = {name: value for name, value in os.environ.items() if not name.startswith("PYTEST_")}
    unsourced = Workspace(path, clean | {"ROS_LOG_DIR": str(path / "ros_log")})
    unsourced.colcon("build")
    listing = unsourced.run("bash", "-c", "source install/setup.bash && env -0").stdout
    return Workspace(path, dict(entry.split("=", 1) for entry in listing.split("\0") if entry))


@pytest.fixture
def gazebo_is_found(tmp_path, monkeypatch):
    """Its programs are only looked for."""
    for program in (tmp_path / "gz", tmp_path / "lib/ros_gz_bridge/parameter_bridge"):
        program.parent.mkdir(parents=True, exist_ok=True)
        program.touch(0o755)
    monkeypatch.setenv("PATH", str(tmp_path), prepend=os.pathsep)
    monkeypatch.setenv("AMENT_PREFIX_PATH", str(tmp_path))
