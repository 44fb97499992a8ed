"""Joints, trajectories, status and trials. Therapy counts in degrees, and ROS in radians."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import msgspec
from builtin_interfaces.msg import Duration
from diagnostic_msgs.msg import DiagnosticStatus
from sensor_msgs.msg import JointState
from std_msgs.msg import Header
from trajectory_msgs.msg import JointTrajectory, JointTrajectoryPoint

from mi_bci_nodes.causes import sentence
from mi_bci_nodes.nodes.messages.eeg import seconds, to_stamp
from mi_bci_nodes.nodes.messages.status import from_values, to_values
from mi_bci_nodes.therapy.actuation.trajectory import Piece, Point
from mi_bci_nodes.therapy.device import JointAngles
from mi_bci_nodes.therapy.record.trial import Trial
from mi_bci_nodes.therapy.status import TherapyStatus

_STATUS_KEYS = ("phase", "at_rest", "label", "level", "trials", "planned", "movements")
_TRIAL_KEYS = (
    *("number", "block", "cue", "label", "answer", "moved", "threshold"),
    *("cue_s", "imagery_s", "decided_s", "ended_s", "halt"),
)


def from_status(status: TherapyStatus, session: str) -> DiagnosticStatus:
    """`whole` holds it as JSON, with its causes as values. The rest is for other programs."""
    cause = status.fault or status.reason
    values = {
        **{name: getattr(status, name) for name in _STATUS_KEYS},
        "cue": status.cue or status.gesture_cue,
        "reason": sentence(status.reason),
        "fault": sentence(status.fault),
        "cause": cause.code if cause else "",
        "session": session,
        "whole": msgspec.json.encode(status).decode(),
    }
    text = values["reason"] or status.phase.value
    return from_values(values, "rehab_driver", text, not status.fault)


def to_status(message: DiagnosticStatus) -> TherapyStatus:
    return msgspec.json.decode(to_values(message)["whole"], type=TherapyStatus)


def to_session(message: DiagnosticStatus) -> str:
    """The name of the folder that the session is saved in."""
    if not re.fullmatch(r"session-\d+", name := to_values(message)["session"]):
        raise ValueError(name)
    return name


def from_trial(trial: Trial) -> DiagnosticStatus:
    values = {name: getattr(trial, name) for name in _TRIAL_KEYS}
    return from_values(values, "rehab_driver", trial.answer, not trial.halts)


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
            time_from_start=to_stamp(point.after_s, Duration),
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
