"""`controller:=none`, on a small robot that has no timeout of its own."""

import os
import subprocess
import sys

import pytest

from mi_bci_nodes.control.status import Command
from mi_bci_nodes.drive.motion import STILL, Pose
from mi_bci_nodes.graph.config import read_config
from mi_bci_nodes.graph.domain import private_domain
from mi_bci_nodes.graph.ros_launch.driving import WHEELCHAIR
from mi_bci_nodes.system.resources import share_path
from test.launch.rig import Puppet, again_if_late, stream_name, watcher
from test.launch.robot import Robot, in_namespace

pytestmark = [pytest.mark.live, pytest.mark.usefixtures("ros")]


@pytest.mark.parametrize(
    ("stamped", "namespace"), [(False, ""), (True, "ward/chair")], ids=["Twist", "TwistStamped"]
)
@again_if_late
def test_eeg_drives_it_up_to_a_wall_and_it_stops_when_the_driver_dies(stamped, namespace):

    given = {
        "controller": "none",
        "enable_stamped_cmd_vel": str(stamped),
        "params_file": str(share_path("config", "turtlebot3_burger.yaml")),
        "stream": stream_name(),
        "allow_played": "true",
    }
    with (
        WHEELCHAIR.planned(given) as plan,
        private_domain() as domain,
        watcher(domain, namespace) as watch,
    ):
        plan.set({"drive.shared_control": False, "stream.wait_s": 60})
        robot = Robot(watch, plan.config.chair, stamped)
        with in_namespace(namespace, plan.config, plan.folder, domain) as graph:
            rider = Puppet(watch, given["stream"])
            rider.arm()
            assert robot.world.pose == Pose()
            rider.carry_out(Command.FORWARD)
            assert robot.world.collisions == 0
            assert 0.1 < robot.world.gap_m() < 0.3

            rider.choose(Command.LEFT)
            watch.until(lambda: robot.command.angular_radps > 0, armed=True)
            graph.processes["wheelchair_driver"].kill()
            watch.until(lambda: robot.command == STILL and not watch.status.armed)


def test_attend_drives_it_up_to_a_wall_and_with_a_dead_lidar_until_its_odometry_sticks(tmp_path):
    config = read_config(share_path("config", "turtlebot3_burger.yaml")).updated(
        {"enable_stamped_cmd_vel": True, "attendant_only": True, "console.port": 0}
    )
    keyboard, terminal = os.openpty()
    with private_domain() as domain, watcher(domain, "ward") as watch:
        robot = Robot(watch, config.chair, stamped=True)
        words = [
            sys.executable,
            "-m",
            "mi_bci_nodes",
            "attend",
            "--namespace",
            "ward",
            "--wait",
            "90",
        ]
        environment = {**os.environ, "ROS_DOMAIN_ID": str(domain)}

        def hold(key, until):
            """Lets go and presses again, as a person would, if the robot stops."""
            for _ in range(30):
                for pause_s in (0.5, *[0.04] * 60):
                    os.write(keyboard, key)
                    watch.rest(pause_s)
                    if until():
                        return
                os.write(keyboard, b" ")
                watch.rest(0.4)
            raise AssertionError(watch.status)

        with (
            in_namespace("ward", config, tmp_path, domain),
            subprocess.Popen(words, stdin=terminal, env=environment) as attend,
        ):
            try:
                hold(b"\x1b[A", lambda: robot.world.gap_m() < 0.1)
                robot.lidar, x_m = None, robot.world.pose.x_m
                watch.until(lambda: "scan is stale" in watch.status.fault)
                hold(b"s", lambda: robot.world.pose.x_m < x_m - 0.1)
                robot.odometry_pose = robot.world.pose
                hold(b"s", lambda: "odometry disagrees" in watch.status.fault)
                os.write(keyboard, b"q")
                watch.until(lambda: attend.poll() == 0 and robot.command == STILL)
            finally:
                attend.kill()
    assert robot.world.collisions == 0
    for end in (keyboard, terminal):
        os.close(end)
