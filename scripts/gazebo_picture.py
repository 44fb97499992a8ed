"""Renders docs/images/gazebo.png with a camera in Gazebo: python scripts/gazebo_picture.py"""

import base64
import json
import os
import subprocess
import tempfile
from dataclasses import replace
from pathlib import Path

from PIL import Image

from mi_bci_nodes.gazebo.installation import find_gazebo
from mi_bci_nodes.launching.description import chair_urdf
from mi_bci_nodes.launching.gazebo import gazebo_environment
from mi_bci_nodes.launching.processes import Runner
from mi_bci_nodes.launching.programs import Program
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.sim.worlds.floorplan import load_floorplan
from mi_bci_nodes.sim.worlds.sdf import world_sdf

PICTURE = Path(__file__).parents[1] / "docs" / "images" / "gazebo.png"
WIDTH, HEIGHT = 1920, 1080
CAMERA = f"""<model name="camera"><static>true</static><pose>4.2 5.0 1.45 0 0.33 -2.3</pose>
<link name="link"><sensor name="camera" type="camera">
<topic>/picture</topic><always_on>true</always_on><update_rate>1</update_rate>
<camera><horizontal_fov>1.35</horizontal_fov>
<image><width>{WIDTH}</width><height>{HEIGHT}</height></image></camera>
</sensor></link></model>
<light name="lamp" type="point"><pose>3.4 4.6 2.6 0 0 0</pose><diffuse>0.5 0.5 0.45 1</diffuse>
<attenuation><range>20</range><constant>0.3</constant><linear>0.05</linear></attenuation>
<cast_shadows>true</cast_shadows></light>
"""


def render(folder: Path) -> Image.Image:
    chair, world = folder / "chair.urdf", folder / "world.sdf"
    chair.write_text(chair_urdf(Chair()), encoding="utf-8")
    floorplan = replace(load_floorplan("landing"), start=Pose(2.9, 2.9, 1.45))
    text = world_sdf(floorplan, chair).replace("</world>", f"{CAMERA}</world>")
    world.write_text(text, encoding="utf-8")
    gazebo = find_gazebo()
    environment = gazebo.environment | gazebo_environment(folder)
    server = Program(
        "", gazebo.gz, arguments=("sim", "-s", "-r", "--headless-rendering", str(world))
    )
    with Runner([server], folder, environment):
        echo = [gazebo.gz, "topic", "--echo", "--topic", "/picture", "--num", "1", "--json-output"]
        heard = subprocess.check_output(echo, env=os.environ | environment, timeout=120)
    pixels = base64.b64decode(json.loads(heard.splitlines()[0])["data"])
    return Image.frombytes("RGB", (WIDTH, HEIGHT), pixels)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory(prefix="mi-bci-") as scratch:
        render(Path(scratch)).reduce(2).save(PICTURE, optimize=True)
