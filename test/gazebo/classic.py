"""Runs the world and the URDF of `gazebo.launch.py` in Gazebo Classic, cut off from any network."""

import contextlib
import hashlib
import os
import socket
import subprocess
import sys
import tempfile
from pathlib import Path
from xml.etree import ElementTree

from test.gazebo.install import TREE

SOURCE = Path(__file__).with_name("plugin.cc")
_ENVIRONMENT = {
    "PATH": "/usr/sbin:/usr/bin:/sbin:/bin",
    "HOME": "/root",
    "GAZEBO_IP": "127.0.0.1",
    "GAZEBO_MASTER_URI": "http://127.0.0.1:11345",
    "GAZEBO_MODEL_DATABASE_URI": "",
    "GAZEBO_RESOURCE_PATH": "/usr/share/gazebo-11",
}
_TIED = ["setpriv", "--pdeathsig", "KILL"]


def _inside(*command):
    script = 'ip link set lo up && exec chroot "$@"'
    return ["unshare", "--net", "sh", "-c", script, "sh", TREE, *command]


def plugin():
    """Its path within the tree. It is compiled once."""
    source = SOURCE.read_bytes()
    name = f"/root/plugin-{hashlib.sha256(source).hexdigest()[:12]}.so"
    if not (TREE / name[1:]).exists():
        flags = "$(pkg-config --cflags --libs gazebo)"
        script = f"g++ -std=c++17 -shared -fPIC -x c++ - -o {name} {flags}"
        subprocess.run(_inside("sh", "-c", script), input=source, env=_ENVIRONMENT, check=True)
    return name


def _without_plugins(path):
    root = ElementTree.parse(path).getroot()
    for parent in root.findall(".//plugin/.."):
        for element in parent.findall("plugin"):
            parent.remove(element)
    return root


def _world(folder, start, scratch):
    """Only the plugins, the solver and the lidar change. It casts rays without a graphics card."""
    robot = _without_plugins(folder / "chair.urdf")
    sensor = robot.find(".//sensor")
    sensor.set("type", "ray")
    sensor.find("lidar").tag = "ray"
    sensor.remove(sensor.find("gz_frame_id"))
    ElementTree.ElementTree(robot).write(scratch / "chair.urdf")
    convert = _inside("gz", "sdf", "-p", f"/{scratch.relative_to(TREE)}/chair.urdf")
    model = ElementTree.fromstring(subprocess.check_output(convert, env=_ENVIRONMENT)).find("model")
    ElementTree.SubElement(model, "pose").text = f"{start.x_m} {start.y_m} 0 0 0 {start.yaw_rad}"
    link = ElementTree.SubElement(model, "plugin", name="link", filename=plugin())
    ElementTree.SubElement(link, "effort").text = robot.find("joint/limit").get("effort")
    world = _without_plugins(folder / "world.sdf")
    world.find("world").append(model)
    # With its usual 50 iterations, ODE lets a heavy body on light wheels creep.
    solver = ElementTree.fromstring("<ode><solver><iters>500</iters><sor>1.0</sor></solver></ode>")
    world.find("world/physics").append(solver)
    ElementTree.ElementTree(world).write(scratch / "classic.world")
    return f"/{scratch.relative_to(TREE)}/classic.world"


@contextlib.contextmanager
def running(folder, start, environment):
    """Yields its processes, and a function that tells plugin.cc `pause 1`, say, or `pace 0.5`."""
    ours, theirs = socket.socketpair(socket.AF_UNIX, socket.SOCK_SEQPACKET)
    with ours, theirs, tempfile.TemporaryDirectory(dir=TREE / "tmp") as scratch:
        server = _inside("gzserver", _world(folder, start, Path(scratch)))
        bridge = [sys.executable, "-m", "test.gazebo.bridge"]
        processes = [
            subprocess.Popen([*_TIED, *server], stdin=theirs, env=_ENVIRONMENT),
            subprocess.Popen(
                [*_TIED, *bridge], stdin=ours, env=os.environ | environment, cwd=SOURCE.parents[2]
            ),
        ]
        try:
            yield processes, lambda command: ours.send(command.encode())
        finally:
            for process in processes:
                process.kill()
                process.wait()
