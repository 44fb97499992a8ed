"""ROS messages from the fields that `gazebo/relay.py` sends, as `ros_gz_bridge` fills them."""

import array
from collections.abc import Callable
from typing import Any

from builtin_interfaces.msg import Time
from geometry_msgs.msg import Point, Pose, Quaternion, Twist, Vector3
from nav_msgs.msg import Odometry
from rosgraph_msgs.msg import Clock
from sensor_msgs.msg import JointState, LaserScan
from std_msgs.msg import Float64, Header

Fields = dict[str, Any]


def _stamp(fields: Fields) -> Time:
    return Time(sec=fields["stamp"][0], nanosec=fields["stamp"][1])


def _header(fields: Fields) -> Header:
    return Header(stamp=_stamp(fields), frame_id=fields["frame_id"].replace("::", "/"))


def _scan(fields: Fields) -> LaserScan:
    return LaserScan(
        header=_header(fields),
        angle_increment=fields["angle_step"],
        ranges=array.array("f", fields["ranges"]),
        **{name: fields[name] for name in ("angle_min", "angle_max", "range_min", "range_max")},
    )


def _joints(fields: Fields) -> JointState:
    return JointState(
        header=_header(fields), **{name: fields[name] for name in ("name", "position", "velocity")}
    )


def _odometry(fields: Fields) -> Odometry:
    message = Odometry(header=_header(fields), child_frame_id=fields.get("child_frame_id", ""))
    message.pose.pose = Pose(
        position=Point(**fields["position"]), orientation=Quaternion(**fields["orientation"])
    )
    message.twist.twist = Twist(
        linear=Vector3(**fields["linear"]), angular=Vector3(**fields["angular"])
    )
    return message


TO_ROS: dict[str, tuple[Any, Callable[[Fields], Any]]] = {
    "rosgraph_msgs/msg/Clock": (Clock, lambda fields: Clock(clock=_stamp(fields))),
    "sensor_msgs/msg/LaserScan": (LaserScan, _scan),
    "sensor_msgs/msg/JointState": (JointState, _joints),
    "nav_msgs/msg/Odometry": (Odometry, _odometry),
}
TO_GAZEBO: dict[str, tuple[Any, Callable[[Any], Fields]]] = {
    "std_msgs/msg/Float64": (Float64, lambda message: {"data": message.data}),
}
