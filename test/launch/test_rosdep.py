"""`ros2 launch` runs on the system's Python, which has only what `package.xml` names."""

import contextlib
import os
import subprocess
import sys
import uuid

import pytest

from mi_bci_nodes.sim.boards.pseudo_terminal import PseudoTerminal
from testbed import ROOT

pytestmark = pytest.mark.usefixtures("ros", "gazebo_is_found")

WORLD = """
version: 1
name: room
map: map.yaml
start: {at: [2, 2]}
route: [[3, 2]]
goal_radius_m: 0.5
"""
CHAIR = "chair: {front_m: 0.7, rear_m: 0.4, width_m: 0.65, track_m: 0.55, lidar_x_m: 0}"
LAUNCHES = {
    "wheelchair": ("headset:=muse port:={0}/port params_file:={0}/chair.yaml", "supervisor"),
    "simulation": ("world:={0}/world.yaml", "sim_world"),
    "gazebo": ("world:={0}/world.yaml", "gazebo_board"),
    "rehab": ("demo:=true", "rehab_driver"),
}


@pytest.mark.parametrize("file", sorted(ROOT.glob("launch/*.py")), ids=lambda path: path.name)
def test_each_launch_file_starts_its_nodes_with_only_what_rosdep_installs(file, tmp_path):
    words, node = LAUNCHES[file.name.partition(".")[0]]
    if node == "gazebo_board" and os.environ.get("ROS_DISTRO") == "humble":
        pytest.skip("Humble has no Harmonic")
    (tmp_path / "chair.yaml").write_text(CHAIR)
    (tmp_path / "world.yaml").write_text(WORLD)
    (tmp_path / "map.yaml").write_text("{image: map.pgm, resolution: 0.1, origin: [0, 0, 0]}")
    (tmp_path / "map.pgm").write_bytes(b"P5 50 50 255\n" + b"\xfe" * 2500)
    given = [*words.format(tmp_path).split(), f"namespace:=n{uuid.uuid4().hex}"]
    with contextlib.closing(PseudoTerminal(tmp_path / "port")):
        done = subprocess.run(
            [sys.executable, "-m", "test.launch.system_python", file, *given],
            cwd=ROOT,
            capture_output=True,
            text=True,
        )
    assert done.returncode == 0, done.stderr
    assert node in done.stdout.split()
