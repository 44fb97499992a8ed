"""On ARM, pip installs pylsl without liblsl, and ROS is a sourced one."""

import importlib.util
import json
import re
import shlex
import shutil
import subprocess
from pathlib import Path

import pytest

from testbed import ROOT

HOW = "liblsl/releases"
RECORDING = "gestures/epoc_clench_raw.fif"


@pytest.fixture
def on_arm(mi_bci, tmp_path, data, monkeypatch, own_domain):
    installed = Path(importlib.util.find_spec("pylsl").origin).parent
    if not list(installed.glob("lib/*.so*")):
        pytest.skip("liblsl is the system's here, and cannot be taken away")
    shutil.copytree(installed, tmp_path / "pylsl", ignore=shutil.ignore_patterns("*.so*"))
    monkeypatch.setenv("PYTHONPATH", f"{tmp_path}:{ROOT}")

    def run(line):
        words = [data / word if word == RECORDING else word for word in line.split()]
        return mi_bci(*words, cwd=tmp_path)

    return run


@pytest.mark.parametrize(
    "line",
    [
        "open --headless",
        "monitor --headless",
        "calibrate --headless",
        f"play {RECORDING}",
        f"run --headless --config {ROOT}/config/turtlebot3_burger.yaml",
        pytest.param("demo --scanning --headless", marks=pytest.mark.long),
        pytest.param("practice --headless", marks=pytest.mark.long),
        pytest.param("monitor --headless --simulate", marks=pytest.mark.long),
        pytest.param("rehab --headless --demo", marks=pytest.mark.long),
    ],
)
def test_a_command_that_needs_lsl_says_how_to_get_it(on_arm, line):
    done = on_arm(line)
    assert done.returncode == 2
    assert HOW in done.stderr.splitlines()[-1]


def test_doctor_says_how_to_get_it_and_checks_the_rest(on_arm):
    checks = {one["part"]: one for one in json.loads(on_arm("doctor --json").stdout)["checks"]}
    assert HOW in checks["stream"]["text"]
    assert not checks["stream"]["ok"]
    assert checks["model"]["ok"]


@pytest.mark.parametrize(
    "line",
    [f"replay {RECORDING}", pytest.param("demo --scanning --virtual-time", marks=pytest.mark.long)],
)
def test_a_command_that_needs_no_lsl_works(on_arm, line):
    assert on_arm(line).returncode == 0


@pytest.mark.parametrize("distro", ["jazzy", ""])
def test_the_service_sources_ros_and_then_is_the_command(tmp_path, distro):
    """systemd signals only its main process. It joins continued lines, and reads `$$` as `$`."""
    unit = (ROOT / "config/system/mi-bci.service").read_text().replace("\\\n", "")
    line = re.search("^ExecStart=(.*)", unit, re.MULTILINE)[1].replace("$$", "$")
    program, setup = tmp_path / "mi-bci", tmp_path / "setup.bash"
    program.write_text('#!/bin/sh\necho "$$,$ROS_DISTRO,$1"\n')
    program.chmod(0o755)
    setup.write_text(f"export ROS_DISTRO={distro}\n")
    command = [program if word.endswith("/mi-bci") else word for word in shlex.split(line)]
    variable = re.search(r"^Environment=(\w+)=/opt/ros/", unit, re.MULTILINE)[1]
    environment = {variable: distro and str(setup)}
    with subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True) as service:
        assert service.stdout.read() == f"{service.pid},{distro},run\n"
