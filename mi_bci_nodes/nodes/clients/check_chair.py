"""What `mi-bci check-chair` takes from ROS: the lidar's scans, and a base with no serial port."""

import math
from typing import Any

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.commissioning.base import BaseUnderTest
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.motors.motion import Pose, Velocity, wrap_angle
from mi_bci_nodes.motors.odometry import Odometry
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.motion import from_velocity, to_pose, to_scan, to_velocity


def follow_lidar(node: Any, base: BaseUnderTest, namespace: str) -> None:
    def keep(message: Any) -> None:
        base.scans[:] = [*base.scans[-20:], to_scan(message)]

    topic = topics.SCAN.from_anyone().within(namespace)
    node.create_subscription(topic.kind, topic.name, keep, topic.qos)


class RosBase:
    """Takes `cmd_vel` and gives `odom`, from which each wheel's travel is worked out."""

    def __init__(self, node: Any, config: Config, namespace: str) -> None:
        self._node, self._config = node, config
        self.odometry: Odometry | None = None
        commands = topics.CMD_VEL.for_config(config).within(namespace)
        odom = topics.ODOM.from_anyone().within(namespace)
        self._publisher = node.create_publisher(commands.kind, commands.name, commands.qos)
        node.create_subscription(odom.kind, odom.name, self._on_odometry, odom.qos)

    def command(self, velocity: Velocity) -> None:
        stamped = self._config.graph.enable_stamped_cmd_vel
        stamp = self._node.get_clock().now().to_msg() if stamped else None
        self._publisher.publish(from_velocity(velocity, stamp))

    def fault(self) -> Cause | None:
        """Safety rule 1."""
        crowded = self._node.count_publishers(self._publisher.topic_name) > 1
        return Cause(Code.SECOND_PUBLISHER, "cmd_vel") if crowded else None

    def _on_odometry(self, message: Any) -> None:
        pose, chair = to_pose(message.pose.pose), self._config.chair
        before = self.odometry or Odometry(pose)
        moved = _between(before.pose, pose)
        wheels = before.rolled(chair, moved.wheels_mps(chair.track_m), (0.0, 0.0))
        self.odometry = Odometry(pose, to_velocity(message.twist), wheels.wheel_angles_rad)


def _between(before: Pose, after: Pose) -> Velocity:
    """The motion that leads from one to the other in a second."""
    east, north = after.x_m - before.x_m, after.y_m - before.y_m
    ahead_m = east * math.cos(before.yaw_rad) + north * math.sin(before.yaw_rad)
    return Velocity(ahead_m, wrap_angle(after.yaw_rad - before.yaw_rad))
