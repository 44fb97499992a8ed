"""Joints and trajectories. Therapy counts in degrees, and ROS in radians."""

import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from builtin_interfaces.msg import Duration
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from mi_bci_nodes.nodes.messages.eeg import seconds
from mi_bci_nodes.rehab.actuation.trajectory import Piece, Point
from mi_bci_nodes.rehab.device import JointAngles


def from_angles(
    pose: JointAngles, stamp: Any, effort: Mapping[str, float] | None = None
) -> JointState:
    return JointState(
        header=Header(stamp=stamp),
        name=list(pose),
        position=_radians(pose, pose),
        effort=[float(effort[name]) for name in pose] if effort else [],
    )


def to_efforts(joints: JointState) -> Mapping[str, float]:
    return dict(zip(joints.name, joints.effort, strict=False))


def to_angles(joints: JointState) -> JointAngles:
    return _degrees(joints.name, joints.position)


def from_piece(piece: Piece, stamp: Any) -> JointTrajectory:
    """Stamped, so that the controller rejects a piece that was held up until after its end."""
    names = list(piece[0].pose)
    points = [
        JointTrajectoryPoint(
            positions=_radians(point.pose, names),
            velocities=_radians(point.speeds_degps, names),
            time_from_start=Duration(nanosec=round(point.after_s * 1e9)),
        )
        for point in piece
    ]
    return JointTrajectory(header=Header(stamp=stamp), joint_names=names, points=points)


def to_piece(trajectory: JointTrajectory) -> Piece:
    names = trajectory.joint_names
    return tuple(
        Point(
            seconds(point.time_from_start),
            _degrees(names, point.positions),
            _degrees(names, point.velocities or [0.0] * len(names)),
        )
        for point in trajectory.points
    )


def _radians(pose: JointAngles, names: Iterable[str]) -> list[float]:
    return [math.radians(pose[name]) for name in names]


def _degrees(names: Sequence[str], radians: Sequence[float]) -> JointAngles:
    return dict(zip(names, map(math.degrees, radians), strict=False))
