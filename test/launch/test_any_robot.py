"""`controller:=none`, on a small robot that has no timeout of its own."""

import time
from dataclasses import replace

import pytest

from mi_bci_nodes.control.status import Command
from mi_bci_nodes.drive.motion import STILL, Pose
from mi_bci_nodes.graph.domain import private_domain
from mi_bci_nodes.graph.processes import Graph
from mi_bci_nodes.graph.recipes import WHEELCHAIR
from mi_bci_nodes.resources import share_path
from mi_bci_nodes.sim.floorplan import Box, Floorplan
from mi_bci_nodes.sim.world import World
from test.launch.rig import Puppet, again_if_late, stream_name, watcher

pytestmark = [pytest.mark.live, pytest.mark.usefixtures("ros")]

WALL_M = 0.6
"""So near that the stock chair's footprint could not move at all."""


class Robot:
    """Takes `cmd_vel`, and gives `odom` and a best-effort `scan`."""

    def __init__(self, watch, chair, stamped):
        from geometry_msgs.msg import Twist, TwistStamped

        from mi_bci_nodes.nodes import topics
        from mi_bci_nodes.nodes.messages.motion import to_velocity

        wall = Box.wall((WALL_M + 0.05, -3), (WALL_M + 0.05, 3))
        self.world = World(Floorplan("wall", (wall,), Pose(), ((9, 9),), 0.1), chair)
        self.command = STILL
        commands = replace(topics.CMD_VEL, kind=TwistStamped if stamped else Twist)
        watch.follow(commands, lambda twist: setattr(self, "command", to_velocity(twist)))
        self._node = node = watch.node
        self._odom, self._scan = (
            node.create_publisher(topic.kind, topic.name, topic.qos)
            for topic in (topics.ODOM, topics.SCAN.from_anyone())
        )
        self._stepped_s = time.monotonic()
        node.create_timer(0.05, self._step)

    def _step(self):
        from nav_msgs.msg import Odometry

        from mi_bci_nodes.nodes.messages.motion import from_pose, from_scan, from_velocity

        world, now_s = self.world, time.monotonic()
        world.step(*self.command.wheels_mps(world.chair.track_m), now_s - self._stepped_s)
        self._stepped_s = now_s
        odom = Odometry()
        odom.pose.pose, odom.twist.twist = from_pose(world.pose), from_velocity(world.velocity)
        self._odom.publish(odom)
        self._scan.publish(from_scan(world.scan(), self._node.get_clock().now().to_msg()))


@pytest.mark.parametrize("stamped", [False, True], ids=["Twist", "TwistStamped"])
@again_if_late
def test_eeg_drives_it_up_to_a_wall_and_it_stops_when_the_driver_dies(stamped):

    given = {
        "controller": "none",
        "enable_stamped_cmd_vel": str(stamped),
        "params_file": str(share_path("config", "turtlebot3_burger.yaml")),
        "stream": stream_name(),
        "allow_played": "true",
    }
    with WHEELCHAIR.planned(given) as plan, private_domain() as domain, watcher(domain) as watch:
        plan.set({"drive.shared_control": False, "stream.wait_s": 60})
        robot = Robot(watch, plan.config.chair, stamped)
        names = [program.executable for program in plan.programs()]
        with Graph(names, plan.config, plan.folder, {"ROS_DOMAIN_ID": str(domain)}) as graph:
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
