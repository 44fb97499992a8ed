"""Finds a Gazebo that can be bridged to ROS: an installed one, or else the checkout's own."""

import os
import re
import shutil
import subprocess
import sys
from dataclasses import dataclass, field
from pathlib import Path

from mi_bci_nodes.system.resources import share_path
from mi_bci_nodes.validation.errors import InputError

HARMONIC = 8
"""Its version of gz-sim."""
RELAY = Path(__file__).with_name("relay.py")
BRIDGE_FILE = share_path("config", "gazebo_bridge.yaml")
"""The table of what crosses between Gazebo and ROS, which either bridge reads."""
COMPLETE = "mi-bci-complete"
"""A file in the checkout's Gazebo, which an interrupted installation lacks."""


@dataclass(frozen=True)
class Gazebo:
    gz: str = "gz"
    python: str = ""
    """One that has Gazebo's bindings. Empty: `ros_gz` is the bridge."""
    environment: dict[str, str] = field(default_factory=dict)
    """What to add for those two, and for nothing else."""


def own_folder() -> Path:
    return share_path(".gazebo")


def ros_gz_bridge() -> Path | None:
    """The bridge of a sourced ROS. Before Jazzy, that is built for an older Gazebo."""
    if os.environ.get("ROS_DISTRO") in ("humble", "iron") or not shutil.which("gz"):
        return None
    prefixes = filter(None, os.environ.get("AMENT_PREFIX_PATH", "").split(os.pathsep))
    bridges = (Path(prefix, "lib/ros_gz_bridge/parameter_bridge") for prefix in prefixes)
    return next((path for path in bridges if path.is_file()), None)


def find_gazebo() -> Gazebo:
    try:
        return usable_gazebo()
    except InputError as lack:
        raise InputError(
            f"{lack} In a checkout, `make gazebo` installs Gazebo Harmonic. With ROS 2 Jazzy or "
            "later, install ros_gz, as `rosdep install` does."
        ) from lack


def usable_gazebo() -> Gazebo:
    """Or raises what is lacking, with no advice."""
    if ros_gz_bridge():
        return Gazebo()
    has_own = (own_folder() / COMPLETE).is_file()
    if installed := shutil.which("gz"):
        try:
            return _with_bindings(Path(installed))
        except InputError:
            if not has_own:
                raise
    if not has_own:
        raise InputError("Gazebo was not found.")
    return _with_bindings(own_folder() / "bin" / "gz")


def _with_bindings(gz: Path) -> Gazebo:
    environment = _conda_environment(gz.parents[1])
    # Gazebo Classic has a `gz` too.
    version = re.match(r"\s*(\d+)\.\d", _output([str(gz), "sim", "--versions"], environment))
    if not version or int(version[1]) < HARMONIC:
        raise InputError(f"{gz} is not Gazebo Harmonic or later, or does not start.")
    probe = "import runpy, sys; runpy.run_path(sys.argv[1])['bindings'](); print('found')"
    for python in dict.fromkeys((str(gz.with_name("python3")), sys.executable, "/usr/bin/python3")):
        if "found" in _output([python, "-c", probe, str(RELAY)], environment):
            return Gazebo(str(gz), python, environment)
    raise InputError(
        f"{gz} has neither ros_gz nor Python bindings (python3-gz-transport13, python3-gz-msgs10)."
    )


def _conda_environment(prefix: Path) -> dict[str, str]:
    """What activating it would set. The paths of a sourced ROS, or of its wheels, are kept out."""
    if not (prefix / "conda-meta").is_dir():
        return {}
    return {
        "PATH": f"{prefix / 'bin'}{os.pathsep}{os.environ.get('PATH', os.defpath)}",
        "GZ_CONFIG_PATH": str(prefix / "share/gz"),
        "OGRE2_RESOURCE_PATH": str(prefix / "lib/OGRE-Next"),
        **dict.fromkeys(("LD_LIBRARY_PATH", "PYTHONPATH"), ""),
    }


def _output(command: list[str], environment: dict[str, str]) -> str:
    try:
        return subprocess.run(
            command,
            env=os.environ | environment,
            stdin=subprocess.DEVNULL,
            capture_output=True,
            text=True,
            errors="replace",
            timeout=120,
            check=False,
        ).stdout
    except (OSError, subprocess.TimeoutExpired):
        return ""
