"""The angles that a controller reports, less those that cannot be believed (safety rule 1)."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.therapy.actuation import limits
from mi_bci_nodes.therapy.device import LEAST_TRAVEL_DEG, LINK_TIMEOUT_S, Device, JointAngles

_DOUBT_S = 1.5
"""Long enough that a program which sends once a second keeps the doubt up."""
_PASSING_DEG = 1.0


class _Reading(NamedTuple):
    angle_deg: float
    time_s: float
    sender: bytes


class ReportedAngles:
    """An angle that has jumped or changed its sender, also across a silence, keeps its last value.

    So it is never held as a target, and no movement starts from it. It is believed again once it
    is steady and near its command, or if it is seen to follow the controller there.
    """

    def __init__(self, device: Device) -> None:
        self._device = device
        self.pose: dict[str, float] = {}
        self.believed_s = dict.fromkeys(device, -math.inf)
        self.doubts: dict[str, Cause] = {}
        self._last = dict.fromkeys(device, _Reading(0.0, -math.inf, b""))
        self._doubted_s: dict[str, float] = {}
        self._before_easing: dict[str, float] = {}
        self._eased_s = -math.inf

    @property
    def doubted(self) -> JointAngles:
        return {name: self._last[name].angle_deg for name in self.doubts}

    def add(
        self,
        angles_deg: Mapping[str, float],
        commanded: JointAngles,
        sender: bytes,
        now_s: float,
        *,
        moving: bool,
    ) -> None:
        """`sender` is empty where ROS does not tell it. A second one then shows by its jumps."""
        for name, angle_deg in angles_deg.items():
            if name in self._device and math.isfinite(angle_deg):
                new = _Reading(angle_deg, now_s, sender)
                if name in self.pose:
                    self._judge(name, new, commanded.get(name, self.pose[name]), moving=moving)
                self._last[name] = new
                if name not in self.doubts:
                    self.pose[name], self.believed_s[name] = angle_deg, now_s

    def on_easing(self, until_s: float) -> None:
        """Until then, the controller takes each joint from wherever it holds it to its command."""
        self._before_easing, self._eased_s = dict(self.doubted), until_s

    def silence(self, now_s: float) -> Cause | None:
        silent = [name for name, last in self._last.items() if now_s - last.time_s > LINK_TIMEOUT_S]
        if not silent:
            return None
        detail = f"No angle is coming for {', '.join(silent)} (joint_states)."
        return Cause(Code.DEVICE_SILENT, silent[0], detail)

    def _judge(self, name: str, new: _Reading, commanded_deg: float, *, moving: bool) -> None:
        last = self._last[name]
        step_deg = limits.largest_step_deg(self._device, name, new.time_s - last.time_s)
        if new.sender != last.sender or abs(new.angle_deg - last.angle_deg) > step_deg:
            code = Code.ANGLE_JUMPED if new.sender == last.sender else Code.SECOND_ANGLE
            self.doubts[name], self._doubted_s[name] = Cause(code, name), new.time_s
            self._before_easing.pop(name, None)
        elif name in self.doubts:
            off_deg = abs(new.angle_deg - commanded_deg)
            near_deg = _PASSING_DEG if moving else limits.most_error_deg(self._device, name)
            is_steady = new.time_s - self._doubted_s[name] > _DOUBT_S
            nearer_deg = abs(self._before_easing.get(name, commanded_deg) - commanded_deg) - off_deg
            follows = new.time_s < self._eased_s and nearer_deg > LEAST_TRAVEL_DEG
            if follows or (is_steady and off_deg <= near_deg):
                del self.doubts[name]
