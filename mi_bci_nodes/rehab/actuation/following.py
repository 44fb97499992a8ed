"""Keeps one movement to what the limb allows, and measures how far the limb really went."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from mi_bci_nodes.rehab.actuation import limits
from mi_bci_nodes.rehab.actuation.motion import Motion
from mi_bci_nodes.rehab.device import Device, DeviceReport, JointAngles

_SAG_DEG = 1.0
_EFFORT_MARGIN = 0.1
"""How far a return may raise an effort that is over its limit already, as a share of the limit."""


class Resistance(NamedTuple):
    joint: str
    reason: str


class Travel(NamedTuple):
    """Of the joint that fell furthest short. What an open-loop device cannot measure is NaN."""

    commanded_deg: float
    measured_deg: float
    following_error_deg: float
    moved: bool


class Following:
    """Starts a `Motion` from where the device is, and must be shown each later report.

    `towards_rest` lets a stretched limb be brought back while it still pulls on the device.
    """

    def __init__(
        self,
        device: Device,
        report: DeviceReport,
        targets: Sequence[JointAngles],
        speed_degps: float,
        now_s: float,
        *,
        hold_s: float = 0.0,
        steady: bool = False,
        towards_rest: bool = False,
    ) -> None:
        self._joints, self._open_loop = tuple(targets[0]), report.open_loop
        if report.open_loop:
            speed_degps = limits.open_loop_speed_degps(device, self._joints, speed_degps)
        self._start, self._measured_start = _start_of(report), report.pose
        self.motion = Motion(self._start, targets, speed_degps, now_s, hold_s, steady=steady)
        self._planned_deg = {
            joint: max(abs(target.get(joint, at) - at) for target in targets)
            for joint, at in self._start.items()
        }
        self._most_error_deg = {
            joint: limits.following_error_limit_deg(device, joint, travel_deg, speed_degps)
            for joint, travel_deg in self._planned_deg.items()
        }
        self._lead_deg = {
            joint: limits.LEAD_OVER_ERROR * most for joint, most in self._most_error_deg.items()
        }
        self._most_effort = {joint: limits.effort_limit(device, joint) for joint in self._start}
        for joint, effort in report.effort.items():
            if towards_rest and abs(effort) >= (most := self._most_effort[joint]):
                self._most_effort[joint] = abs(effort) + _EFFORT_MARGIN * most
        self._commanded_deg, self._measured_deg, self._error_deg = (
            dict.fromkeys(self._joints, 0.0) for _ in range(3)
        )
        self._checked_s = -math.inf
        self.check(report, now_s)

    def check(self, report: DeviceReport, now_s: float) -> Resistance | None:
        """Slows the motion down as far as the joints need, and says if one of them resists."""
        self.motion.keep_near(report.pose, self._lead_deg, now_s)
        commanded, resistance = self.motion.pose(now_s), None
        for joint, angle_deg in report.pose.items():
            # An old angle says nothing of the limb. `keep_near` waits for a new one.
            is_new = report.heard_s.get(joint, now_s) >= self._checked_s
            error_deg = abs(commanded[joint] - angle_deg) if is_new else 0.0
            if joint in self._joints:
                self._record(joint, commanded[joint], angle_deg, error_deg)
            resistance = resistance or self._excess(joint, error_deg, report.effort.get(joint, 0))
        self._checked_s = now_s
        return resistance

    def travel(self) -> Travel:
        commanded, measured = self._commanded_deg, self._measured_deg
        joint = max(self._joints, key=lambda one: commanded[one] - measured[one])
        least_deg = min(limits.LEAST_TRAVEL_DEG, self._planned_deg[joint] / 2)
        moved = max(measured.values()) > least_deg
        if self._open_loop:
            return Travel(commanded[joint], math.nan, math.nan, moved)
        return Travel(commanded[joint], measured[joint], self._error_deg[joint], moved)

    def _record(self, joint: str, commanded_deg: float, angle_deg: float, error_deg: float) -> None:
        for most, value in (
            (self._commanded_deg, abs(commanded_deg - self._start[joint])),
            (self._measured_deg, abs(angle_deg - self._measured_start[joint])),
            (self._error_deg, error_deg),
        ):
            most[joint] = max(most[joint], value)

    def _excess(self, joint: str, error_deg: float, effort: float) -> Resistance | None:
        if error_deg > self._most_error_deg[joint]:
            cause = f"does not follow: it is {error_deg:.1f}° from its command"
        elif abs(effort) >= self._most_effort[joint]:
            cause = f"resists: its effort is {abs(effort):.3g}, which reaches its limit"
        else:
            return None
        return Resistance(joint, f"The joint {joint} {cause}. Check the limb and the device.")


def _start_of(report: DeviceReport) -> JointAngles:
    """As last commanded, so that a joint that sags does not creep, unless it is elsewhere."""
    return {
        name: was if abs((was := report.commanded.get(name, at)) - at) < _SAG_DEG else at
        for name, at in report.pose.items()
    }
