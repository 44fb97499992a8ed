"""The angles that a controller reports, less those that cannot be believed (safety rule 1)."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.therapy.actuation import limits
from mi_bci_nodes.therapy.device import LINK_TIMEOUT_S, Device, JointAngles

_DOUBT_S = 1.5
"""Long enough that a program which sends once a second keeps the fault up."""


class _Reading(NamedTuple):
    angle_deg: float
    time_s: float
    sender: bytes


class ReportedAngles:
    """An angle that has jumped, or has two senders, keeps its last value until it is steady again,
    and near its command. So it is never held as a target, and no movement starts from it.
    """

    def __init__(self, device: Device) -> None:
        self._device = device
        self.pose: dict[str, float] = {}
        self.believed_s = dict.fromkeys(device, -math.inf)
        self.displaced_s = -math.inf
        """When a joint was last found elsewhere after a silence, as it may truly be."""
        self._last = dict.fromkeys(device, _Reading(0.0, -math.inf, b""))
        self._doubts: dict[str, tuple[Code, float]] = {}

    def add(
        self, angles_deg: Mapping[str, float], commanded: JointAngles, sender: bytes, now_s: float
    ) -> None:
        """`sender` is empty where ROS does not tell it. A second one then shows by its jumps."""
        for name, angle_deg in angles_deg.items():
            if name in self._device and math.isfinite(angle_deg):
                self._judge(name, _Reading(angle_deg, now_s, sender), commanded)
                if name not in self._doubts:
                    self.pose[name], self.believed_s[name] = angle_deg, now_s

    def fault(self, now_s: float) -> Cause | None:
        if silent := [one for one, last in self._last.items() if _is_old(last, now_s)]:
            detail = f"No angle is coming for {', '.join(silent)} (joint_states)."
            return Cause(Code.DEVICE_SILENT, silent[0], detail)
        return next((Cause(code, name) for name, (code, _) in self._doubts.items()), None)

    def _judge(self, name: str, new: _Reading, commanded: JointAngles) -> None:
        last, self._last[name] = self._last[name], new
        step_deg = limits.largest_step_deg(self._device, name, new.time_s - last.time_s)
        has_jumped = abs(new.angle_deg - last.angle_deg) > step_deg
        if _is_old(last, new.time_s):
            if has_jumped:
                self.displaced_s = new.time_s
        elif new.sender != last.sender:
            self._doubts[name] = Code.SECOND_ANGLE, new.time_s
        elif has_jumped:
            self._doubts[name] = Code.ANGLE_JUMPED, new.time_s
        elif name in self._doubts and new.time_s - self._doubts[name][1] > _DOUBT_S:
            off_deg = abs(new.angle_deg - commanded.get(name, new.angle_deg))
            if off_deg <= limits.most_error_deg(self._device, name):
                del self._doubts[name]


def _is_old(reading: _Reading, now_s: float) -> bool:
    return now_s - reading.time_s > LINK_TIMEOUT_S
