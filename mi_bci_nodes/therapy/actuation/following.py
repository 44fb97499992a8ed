"""Keeps one movement to what the limb allows."""

import math
from collections.abc import Sequence

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.therapy.actuation import limits
from mi_bci_nodes.therapy.actuation.motion import Motion
from mi_bci_nodes.therapy.device import LEAST_TRAVEL_DEG, Device, DeviceReport, JointAngles

_SAG_DEG = 1.0
_EFFORT_MARGIN = 0.1
"""How far a return may raise an effort that is over its limit already, as a share of the limit."""


class Following:
    """Starts a `Motion` from where the device is, and must be shown each later report.

    `towards_rest` lets a stretched limb be brought back while it still pulls on the device.

    A joint whose angle is in doubt is moved blind, from its command. The controller may hold it
    elsewhere, as after a restart, so the motion begins only once it has been eased there.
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
        if report.open_loop or report.doubts:
            speed_degps = limits.open_loop_speed_degps(device, targets[0], speed_degps)
        start = _start_of(report)
        self._blind = dict(report.doubts)
        wait_s = max((limits.easing_s(device, one, start[one]) for one in self._blind), default=0)
        self.motion = Motion(start, targets, speed_degps, now_s + wait_s, hold_s, steady=steady)
        planned_deg = {
            joint: max(abs(target.get(joint, at) - at) for target in targets)
            for joint, at in start.items()
        }
        self._most_error_deg = {
            joint: limits.following_error_limit_deg(device, joint, travel_deg, speed_degps)
            for joint, travel_deg in planned_deg.items()
        }
        self._lead_deg = {
            joint: limits.LEAD_OVER_ERROR * most for joint, most in self._most_error_deg.items()
        }
        self._most_effort = {joint: device[joint].effort for joint in start}
        for joint, effort in report.effort.items():
            # If a doubted angle is true, a command that leaves it behind pulls even harder.
            at = start.get(joint, 0.0)
            leaves = (report.doubted.get(joint, at) - at) * (targets[0].get(joint, at) - at) < 0
            if towards_rest and not leaves and abs(effort) >= (most := device[joint].effort):
                self._most_effort[joint] = abs(effort) + _EFFORT_MARGIN * most
        self.error_deg = dict.fromkeys(start, 0.0)
        """The largest so far."""
        self._checked_s = -math.inf
        self.check(report, now_s)

    def check(self, report: DeviceReport, now_s: float) -> Cause | None:
        """Slows the motion down as far as the joints need, and says why it must halt, if so."""
        if new := [doubt for joint, doubt in report.doubts.items() if joint not in self._blind]:
            return new[0]
        for joint in [joint for joint in self._blind if joint not in report.doubts]:
            doubt = self._blind.pop(joint)
            if abs(report.pose[joint] - self.motion.pose(now_s)[joint]) > LEAST_TRAVEL_DEG:
                return doubt  # The angle was true, and the motion starts from the wrong place.
        leads = {joint: lead for joint, lead in self._lead_deg.items() if joint not in self._blind}
        self.motion.keep_near(report.pose, leads, now_s)
        commanded, resistance = self.motion.pose(now_s), None
        for joint, angle_deg in report.pose.items():
            # An old angle says nothing of the limb. `keep_near` waits for a new one.
            is_new = joint in leads and report.heard_s.get(joint, now_s) >= self._checked_s
            error_deg = abs(commanded[joint] - angle_deg) if is_new else 0.0
            self.error_deg[joint] = max(self.error_deg[joint], error_deg)
            resistance = resistance or self._excess(joint, error_deg, report.effort.get(joint, 0))
        self._checked_s = now_s
        return resistance

    def _excess(self, joint: str, error_deg: float, effort: float) -> Cause | None:
        if error_deg > self._most_error_deg[joint]:
            return _resisted(joint, f"does not follow: it is {error_deg:.1f}° from its command")
        if abs(effort) >= self._most_effort[joint]:
            return _resisted(joint, f"resists: its effort of {abs(effort):.3g} reaches its limit")
        return None


def _start_of(report: DeviceReport) -> JointAngles:
    """As last commanded, so that a joint that sags does not creep, unless it is elsewhere."""
    start = dict(report.pose)
    for name, at in report.commanded.items():
        if name in report.doubts or abs(at - start[name]) < _SAG_DEG:
            start[name] = at
    return start


def _resisted(joint: str, how: str) -> Cause:
    return Cause(Code.RESISTED, joint, f"The joint {joint} {how}. Check the limb and the device.")
