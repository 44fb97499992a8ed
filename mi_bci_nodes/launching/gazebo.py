"""Gazebo's own programs, for `gazebo.launch.py` and `mi-bci demo --gazebo` alike."""

import os
import subprocess
from dataclasses import replace
from pathlib import Path

from mi_bci_nodes.gazebo.installation import BRIDGE_FILE, Gazebo, ros_gz_bridge
from mi_bci_nodes.gazebo.meshes import write_meshes
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.launching.description import chair_urdf
from mi_bci_nodes.launching.programs import Program, Role
from mi_bci_nodes.sim.worlds.floorplan import load_floorplan
from mi_bci_nodes.sim.worlds.sdf import world_sdf
from mi_bci_nodes.system.network import dds_is_open

_NO_RENDERER = (
    "Its lidar needs OpenGL. With no graphics card, install libegl1, libegl-mesa0 and "
    "libgl1-mesa-dri."
)


def gazebo_environment(folder: Path) -> dict[str, str]:
    """For every process. Without a partition, two simulations would share their topics."""
    return {"GZ_PARTITION": folder.name, **({} if dds_is_open() else {"GZ_IP": "127.0.0.1"})}


def gazebo_programs(gazebo: Gazebo, config: Config, folder: Path, *, gui: bool) -> list[Program]:
    """Writes the world and the chair into `folder`."""
    world, chair = folder / "world.sdf", folder / "chair.urdf"
    chair.write_text(chair_urdf(config.chair), encoding="utf-8")
    floorplan = load_floorplan(config.sim.world)
    meshes = write_meshes(replace(floorplan, boxes=()).solids(), folder)
    world.write_text(world_sdf(floorplan, chair, meshes), encoding="utf-8")
    gui = gui and bool(os.environ.get("DISPLAY"))
    serving = ("sim", "-s", "-r", *([] if gui else ["--headless-rendering"]), str(world))
    server = Program("", gazebo.gz, arguments=serving, environment=gazebo.environment)
    programs = [
        replace(server, prefix=_real_time_prefix(), title="Gazebo", crash_advice=_NO_RENDERER)
    ]
    if bridge := ros_gz_bridge():
        table: dict[str, object] = {"config_file": str(BRIDGE_FILE)}
        programs.append(Program("", str(bridge), parameters=(table,), title="ros_gz_bridge"))
    if gui:
        programs.append(
            replace(server, role=Role.EXTRA, arguments=("sim", "-g"), title="Gazebo's window")
        )
    return programs


def _real_time_prefix() -> tuple[str, ...]:
    """If it is granted, the world waits for no program but the nodes that drive."""
    prefix = ("chrt", "--rr", "1")
    try:
        subprocess.run([*prefix, "true"], capture_output=True, check=True)
    except (OSError, subprocess.CalledProcessError):
        return ()
    return prefix
