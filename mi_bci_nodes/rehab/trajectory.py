"""The link to a `joint_trajectory_controller`: overlapping pieces that each come to rest."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from mi_bci_nodes.rehab.device import LINK_TIMEOUT_S, Device, DeviceReport, Pose
from mi_bci_nodes.rehab.motion import Motion

FOLLOW_S = 0.14
"""How long a piece keeps to the movement. Then it brakes, unless another has replaced it."""
BRAKE_S = 0.05
_PERIOD_S = 0.015
LONGEST_PAUSE_S = FOLLOW_S - _PERIOD_S
"""Between two calls of `follow`. After a longer one, the limb would have to catch up."""


class Point(NamedTuple):
    after_s: float
    pose: Pose
    speeds_degps: Pose


Piece = tuple[Point, ...]


class TrajectoryLink:
    def __init__(self, device: Device) -> None:
        self._heard_s = dict.fromkeys(device, -math.inf)
        self._pose: dict[str, float] = {}
        self._motion: Motion | None = None
        self._sent_s = -math.inf

    def on_joints(self, angles_deg: Mapping[str, float], now_s: float) -> None:
        """A robot may report its joints in several messages, and others beside them."""
        for name, angle_deg in angles_deg.items():
            if name in self._heard_s and math.isfinite(angle_deg):
                self._pose[name], self._heard_s[name] = angle_deg, now_s

    def report(self, now_s: float) -> DeviceReport:
        silent = [name for name, at_s in self._heard_s.items() if now_s - at_s > LINK_TIMEOUT_S]
        fault = f"No angle is coming for {', '.join(silent)} (joint_states)." if silent else ""
        return DeviceReport(dict(self._pose), fault)

    def follow(self, motion: Motion | None, now_s: float) -> Piece:
        """What to send now, if anything."""
        before, self._motion = self._motion, motion
        if motion and (motion is not before or now_s - self._sent_s >= _PERIOD_S):
            self._sent_s = now_s
            kept = tuple(
                Point(after_s, motion.pose(now_s + after_s), motion.speeds_degps(now_s + after_s))
                for after_s in (FOLLOW_S / 2, FOLLOW_S)
            )
            return (*kept, _braked(motion, now_s, FOLLOW_S))
        # Once the last piece has begun to brake, another could only move the limb again.
        if before and not motion and now_s - self._sent_s < FOLLOW_S:
            return (_braked(before, now_s, 0.0),)
        return ()


def _braked(motion: Motion, now_s: float, after_s: float) -> Point:
    """Braking evenly covers half the way. That point is on the movement, and so within range."""
    pose = motion.pose(now_s + after_s + BRAKE_S / 2)
    return Point(after_s + BRAKE_S, pose, dict.fromkeys(pose, 0.0))
