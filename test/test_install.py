"""The package as users install it: outside the checkout, and where they cannot write."""

import json
import os
import shlex
import subprocess
import sys
from pathlib import Path

import pytest

from mi_bci_nodes import __version__
from mi_bci_nodes.cli.main import COMMANDS, _parser
from mi_bci_nodes.system.realtime import Priority
from testbed import ROOT

# Root may write anywhere, unless it gives that up.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override"] if os.geteuid() == 0 else []


def run(*words, **options):
    # The ROS wheels mark the environment as set up, which a new installation must not inherit.
    kept = {k: v for k, v in os.environ.items() if not k.startswith(("_ROS", "LD_", "PYTHONPATH"))}
    environment = kept | options.pop("env", {})
    done = subprocess.run(
        list(map(str, words)), capture_output=True, text=True, env=environment, **options
    )
    assert done.returncode == 0, done.stdout + done.stderr
    return done.stdout


@pytest.mark.long
@pytest.mark.parametrize(
    ("source", "extras"), [("wheel", "train,standalone"), ("git", "standalone"), ("git", "")]
)
def test_an_installation_runs_the_demo(source, extras, tmp_path):
    venv, home = tmp_path / "venv", tmp_path / "home"
    home.mkdir()
    run(sys.executable, "-m", "venv", venv)
    # Before version 24, pip wants a host in the URL of a named requirement.
    pip, url = venv / "bin" / "pip", f"git+file://localhost{ROOT}"
    if source == "wheel":
        run(pip, "wheel", "--no-deps", "--wheel-dir", tmp_path, url)
        url = next(tmp_path.glob("*.whl")).as_uri()
    run(pip, "install", "-c", ROOT / "constraints.txt", f"mi_bci_nodes[{extras}] @ {url}")
    run("chmod", "-R", "a-w", venv)
    try:
        assert subprocess.run([*UNPRIVILEGED, "touch", venv / "x"], capture_output=True).returncode
        demo = [*UNPRIVILEGED, venv / "bin" / "mi-bci", "demo", "--headless", "--json"]
        result = json.loads(run(*demo, cwd=venv, env={"HOME": str(home)}))
    finally:
        run("chmod", "-R", "u+w", venv)
    assert (result["reached_goal"], result["collisions"]) == (True, 0)
    assert result["decoder"] == "cemd-spcnn"
    assert result["ros"] == ("standalone" in extras)
    Path(result["picture"]).unlink()


@pytest.mark.parametrize("command", COMMANDS)
def test_help_loads_no_heavy_library_and_its_example_parses(command):
    done = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "mi_bci_nodes", command, "--help"],
        capture_output=True,
        text=True,
        check=True,
    )
    loaded = {line.rpartition("|")[2].strip() for line in done.stderr.splitlines()}
    assert "argparse" in loaded
    assert not loaded & {"numpy", "scipy", "mne", "torch", "rclpy", "matplotlib", "numba"}
    example = shlex.split(done.stdout.partition("example:\n")[2].splitlines()[0])
    assert _parser(command).parse_args(example[1:]).command == command


def test_the_service_runs_a_command_that_exists_on_the_port_that_udev_names():
    folder = ROOT / "config" / "system"
    lines = (folder / "mi-bci.service").read_text().replace("\\\n", " ").splitlines()
    [start] = [line for line in lines if line.startswith("ExecStart=")]
    assert f"LimitRTPRIO={Priority.STOP_PATH.value}" in lines
    arguments = _parser("run").parse_args(shlex.split(start.partition("/bin/mi-bci ")[2]))
    assert f'SYMLINK+="{Path(arguments.port).name}"' in (folder / "99-mi-bci.rules").read_text()


def test_pip_colcon_and_the_command_give_one_version():
    assert f'version="{__version__}"' in (ROOT / "setup.py").read_text()
    assert f"<version>{__version__}</version>" in (ROOT / "package.xml").read_text()
