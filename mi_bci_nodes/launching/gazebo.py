"""Gazebo's own programs, for `gazebo.launch.py` and `mi-bci demo --gazebo` alike."""

import os
import re
import signal
import subprocess
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from mi_bci_nodes.gazebo.installation import Gazebo, ros_gz_bridge
from mi_bci_nodes.gazebo.meshes import write_meshes
from mi_bci_nodes.gazebo.topics import BRIDGE_FILE
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.launching.description import chair_urdf
from mi_bci_nodes.launching.processes import end_all, ended, start_tied
from mi_bci_nodes.launching.ros_launch.plan import Program, Role
from mi_bci_nodes.sim.worlds.floorplan import load_floorplan
from mi_bci_nodes.sim.worlds.sdf import world_sdf
from mi_bci_nodes.system.network import dds_is_open
from mi_bci_nodes.system.signals import signals_deferred
from mi_bci_nodes.validation.errors import InputError, say

_CRASHES = (signal.SIGSEGV, signal.SIGABRT)
_NO_RENDERER = (
    " Its lidar needs OpenGL. With no graphics card, install libegl1, libegl-mesa0 and "
    "libgl1-mesa-dri."
)


def gazebo_environment(folder: Path) -> dict[str, str]:
    """For every process. Without a partition, two simulations would share their topics."""
    return {"GZ_PARTITION": folder.name, **({} if dds_is_open() else {"GZ_IP": "127.0.0.1"})}


def gazebo_programs(gazebo: Gazebo, config: Config, folder: Path, *, gui: bool) -> list[Program]:
    """Writes the world and the chair into `folder`. The server comes first."""
    world, chair = folder / "world.sdf", folder / "chair.urdf"
    chair.write_text(chair_urdf(config.chair), encoding="utf-8")
    floorplan = load_floorplan(config.sim.world)
    meshes = write_meshes(replace(floorplan, boxes=()).solids(), folder)
    world.write_text(world_sdf(floorplan, chair, meshes), encoding="utf-8")
    gui = gui and bool(os.environ.get("DISPLAY"))
    serving = ("sim", "-s", "-r", *([] if gui else ["--headless-rendering"]), str(world))
    server = Program("", gazebo.gz, arguments=serving, environment=gazebo.environment)
    programs = [replace(server, prefix=_real_time_prefix())]
    if ros_gz_bridge():
        table: dict[str, object] = {"config_file": str(BRIDGE_FILE)}
        programs.append(Program("ros_gz_bridge", "parameter_bridge", parameters=(table,)))
    if gui:
        programs.append(replace(server, role=Role.EXTRA, arguments=("sim", "-g")))
    return programs


def _real_time_prefix() -> tuple[str, ...]:
    """If it is granted, the world waits for no program but the nodes that drive."""
    prefix = ("chrt", "--rr", "1")
    try:
        subprocess.run([*prefix, "true"], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return ()
    return prefix


class GazeboProcesses:
    """Those programs, where there is no `ros2 launch` to run them. A context manager.

    What they print is shown only if one fails: Gazebo prints a stack trace at every normal exit.
    """

    def __init__(
        self, programs: Sequence[Program], folder: Path, environment: Mapping[str, str]
    ) -> None:
        self._programs, self._folder, self._environment = programs, folder, environment
        self.processes: list[subprocess.Popen[bytes]] = []
        self._reported: set[int] = set()

    def __enter__(self) -> "GazeboProcesses":
        try:
            for number, program in enumerate(self._programs):
                command = [*program.prefix, program.executable, *program.arguments]
                if program.package:
                    table = f"config_file:={BRIDGE_FILE}"
                    command = [str(ros_gz_bridge()), "--ros-args", "-p", table]
                environment = {**os.environ, **self._environment, **program.environment}
                with self._log(number).open("wb") as log, signals_deferred():
                    self.processes.append(start_tied(command, environment, log))
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        end_all(self.processes)

    def check(self) -> None:
        """Raise the reason if one has ended that is needed. The window may be closed."""
        for number, (program, process) in enumerate(
            zip(self._programs, self.processes, strict=True)
        ):
            status = process.poll()
            if status is not None and program.role is Role.VITAL:
                name = program.package or "Gazebo"
                raise InputError(
                    f"{self._last_words(number)}{name} {ended(status)}, so all motion was stopped."
                    f"{_NO_RENDERER if -status in _CRASHES and not program.package else ''}"
                )
            if status and number not in self._reported:
                self._reported.add(number)
                say(
                    f"{self._last_words(number)}Gazebo's window {ended(status)}. The drive goes on."
                )

    def _log(self, number: int) -> Path:
        return self._folder / f"gazebo_{number}.log"

    def _last_words(self, number: int) -> str:
        text = self._log(number).read_text(encoding="utf-8", errors="replace")
        lines = re.sub(r"\x1b\[[\d;]*m", "", text).splitlines()
        # Frames of a stack trace, and a warning of an element that works all the same.
        telling = [one for one in lines if one.strip() and not re.match("#|.*gz_frame_id", one)]
        return "".join(f"{line}\n" for line in telling[-5:])
