"""`controller:=none`, on a small robot that has no timeout of its own."""

import os
import subprocess

import pytest

pytest.importorskip("rclpy")

from mi_bci_nodes.launching.config import read_config
from mi_bci_nodes.launching.ros_launch.files import WHEELCHAIR
from mi_bci_nodes.motors.motion import STILL, Pose
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.system.resources import share_path
from test.launch.robot import Robot, in_namespace
from testbed import realtime
from testbed.live.rider import resting_headset
from testbed.live.rider_rig import RiderRig
from testbed.processes import Running

pytestmark = [pytest.mark.live, pytest.mark.usefixtures("ros")]


@pytest.mark.parametrize(
    ("stamped", "namespace"),
    [pytest.param(False, "", marks=pytest.mark.long), (True, "ward/chair")],
    ids=["Twist", "TwistStamped"],
)
def test_eeg_drives_it_up_to_a_wall_and_it_stops_when_the_driver_dies(stamped, namespace, tmp_path):
    headset = resting_headset(origin="simulated")
    given = {
        "controller": "none",
        "enable_stamped_cmd_vel": str(stamped),
        "params_file": str(share_path("config", "turtlebot3_burger.yaml")),
        "stream": headset.name,
        "allow_played": "true",
    }
    config = WHEELCHAIR.plan(given, tmp_path).config
    config = config.updated({"drive.shared_control": False, "stream.wait_s": 60})
    with RiderRig(headset, namespace=namespace) as rig:
        robot = Robot(rig, config.chair, stamped)
        with in_namespace(rig, config, tmp_path) as graph:
            for topic in (topics.CMD_VEL.for_config(config), topics.ODOM, topics.SCAN):
                stranger = rig.publisher(topic)
                rig.settle(f" {topic.name} has a second publisher")
                rig.destroy(stranger)
                if stamped:
                    break
            rig.arm()
            assert robot.world.pose == Pose()
            rig.carry_out(Command.FORWARD)
            assert robot.world.collisions == 0
            assert 0.1 < robot.world.gap_m() < 0.3

            rig.choose(Command.LEFT)
            rig.until(lambda: robot.command.angular_radps > 0, unless=rig.stop_reason)
            graph.processes["wheelchair_driver"].kill()
            rig.until(lambda: robot.command == STILL and not rig.status.armed)


def test_attend_drives_it_up_to_a_wall_and_with_a_dead_lidar_until_its_odometry_sticks(tmp_path):
    config = read_config(share_path("config", "turtlebot3_burger.yaml")).updated(
        {"enable_stamped_cmd_vel": True, "attendant_only": True, "console.port": 0}
    )
    keyboard, terminal = os.openpty()
    with RiderRig(namespace="ward") as rig:
        robot = Robot(rig, config.chair, stamped=True)
        words = [*Running.PROGRAM, "attend", "--namespace", "ward", "--wait", "90"]
        environment = {**os.environ, "ROS_DOMAIN_ID": str(rig.domain)}

        def hold(key, fault, until):
            """One press, which the keyboard repeats, once the supervisor shows no other fault."""

            def stop_reason():
                status = rig.status
                return "" if status.attendant else str(status.reason)

            rig.settle(fault)
            os.write(keyboard, key)
            rig.rest(0.5)
            with rig.watching(lambda: os.write(keyboard, key)):
                rig.until(lambda: rig.status.attendant)
                rig.until(until, unless=stop_reason)
            os.write(keyboard, b" ")

        with (
            in_namespace(rig, config, tmp_path),
            subprocess.Popen(
                words, stdin=terminal, stdout=subprocess.PIPE, env=environment
            ) as attend,
        ):
            try:
                assert b"Hold an arrow key" in attend.stdout.readline()
                for thread in realtime.thread_ids(attend.pid):  # It stands for a hand on a key.
                    realtime.schedule(thread, os.SCHED_RR, realtime.WATCHER)
                hold(b"\x1b[A", "Only the attendant", lambda: robot.world.gap_m() < 0.1)
                robot.lidar, x_m = None, robot.world.pose.x_m
                hold(b"s", "scan is stale", lambda: robot.world.pose.x_m < x_m - 0.1)
                robot.odometry_pose = robot.world.pose
                hold(b"s", "scan is stale", lambda: "odometry disagrees" in str(rig.status.fault))
                os.write(keyboard, b"q")
                rig.until(lambda: attend.poll() == 0 and robot.command == STILL)
            finally:
                attend.kill()
    assert robot.world.collisions == 0
    for end in (keyboard, terminal):
        os.close(end)
