"""The link to a `joint_trajectory_controller`: overlapping pieces that each come to rest."""

import math
from collections.abc import Mapping
from typing import NamedTuple

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.therapy.actuation.angles import ReportedAngles
from mi_bci_nodes.therapy.actuation.motion import Motion
from mi_bci_nodes.therapy.device import Device, DeviceReport, JointAngles, is_open_loop

FOLLOW_S = 0.14
"""How long a piece keeps to the movement. Then it brakes, unless another has replaced it."""
BRAKE_S = 0.05
_AHEAD_S = FOLLOW_S + BRAKE_S / 2
"""Braking evenly covers half the way. That point is on the movement, and so within range."""
_PERIOD_S = 0.015
LONGEST_PAUSE_S = FOLLOW_S - _PERIOD_S
"""Between two calls of `follow`. After a longer one, the limb would have to catch up."""
_FRESH_S = 0.06
"""An older angle may lie well behind a moving joint, and holding it would pull the joint back."""
_SETTLE_S = 0.2
_SAG_DEG = 0.5
_RELIEF = 0.8
_MOST_SKEW_S = 1.0
_REPEATS = 2
"""A controller silently rejects a piece that reaches it late, so the last hold is sent again."""


class Point(NamedTuple):
    after_s: float
    pose: JointAngles
    speeds_degps: JointAngles


Piece = tuple[Point, ...]


class TrajectoryLink:
    def __init__(self, device: Device) -> None:
        self._device, self._angles = device, ReportedAngles(device)
        self._unlimited: Cause | None = None
        self._skew_s = 0.0
        self._effort: dict[str, float] = {}
        self._commanded: JointAngles = {}
        """Where the last piece ends."""
        self._motion: Motion | None = None
        self._sent_s = self._due_s = -math.inf
        self._relieve_below_deg = 0.0
        """While the joints settle: an error below this is worth a new hold. Else 0."""
        self._repeats = 0

    def on_joints(
        self,
        angles_deg: Mapping[str, float],
        now_s: float,
        efforts: Mapping[str, float] | None = None,
        sender: bytes = b"",
        skew_s: float = 0.0,
    ) -> None:
        """A robot may report its joints in several messages, and others beside them.

        `joint_state_broadcaster` gives NaN for what a joint does not measure. `skew_s` is how far
        the message's stamp is from the clock that stamps the pieces.
        """
        commanded = self._motion.pose(now_s) if self._motion else self._commanded
        self._angles.add(angles_deg, commanded, sender, now_s, moving=bool(self._motion))
        for name in angles_deg.keys() & self._device:
            self._skew_s = skew_s
            effort = (efforts or {}).get(name, math.nan)
            self._effort[name] = 0.0 if math.isnan(effort) else effort
            if self._effort[name] and math.isinf(self._device[name].effort):
                self._unlimited = self._unlimited or Cause(Code.EFFORT_UNLIMITED, name)

    def report(self, now_s: float) -> DeviceReport:
        return DeviceReport(
            dict(self._angles.pose),
            self._angles.silence(now_s) or self._other_clock(),
            self._commanded,
            dict(self._effort),
            dict(self._angles.believed_s),
            is_open_loop(self._device),
            _AHEAD_S,
            self._unlimited,
            dict(self._angles.doubts),
            self._angles.doubted,
        )

    def follow(self, motion: Motion | None, now_s: float) -> Piece:
        """What to send now, if anything."""
        before, self._motion = self._motion, motion
        if motion and now_s < motion.start_s:
            return () if motion is before else self._ease(motion, now_s)
        if motion:
            if motion is before and now_s - self._sent_s < _PERIOD_S:
                return ()
            self._sent_s, self._repeats = now_s, 0
            self._commanded = (piece := _piece_of(motion, now_s))[-1].pose
            return piece
        if before:
            self._due_s, self._relieve_below_deg = now_s + _SETTLE_S, math.inf
            if self._sent_s < before.start_s:  # The easing can be ended only at a believed pose.
                self._due_s = now_s
            # Once the last piece has begun to brake, another could only move the limb again.
            elif before.seconds_left(now_s) > 0 and now_s - self._sent_s < FOLLOW_S:
                return self._halt(before, now_s)
        return self._relieve(now_s)

    def _other_clock(self) -> Cause | None:
        """The controller would reject each piece, or keep it for later."""
        if abs(self._skew_s) <= _MOST_SKEW_S:
            return None
        detail = "The stamps of joint_states are on another clock. Check it, and use_sim_time."
        return Cause(Code.DEVICE_SILENT, detail=detail)

    def _ease(self, motion: Motion, now_s: float) -> Piece:
        """One far point, so that the controller sets out from wherever it holds the joints."""
        self._angles.on_easing(motion.start_s)
        self._sent_s, self._repeats, self._commanded = now_s, 0, motion.pose(now_s)
        return (_at_rest(motion.start_s - now_s, self._commanded),)

    def _halt(self, motion: Motion, now_s: float) -> Piece:
        """At the measured pose. Without a fresh one, it brakes and leaves that to `_relieve`."""
        planned = motion.pose(now_s + BRAKE_S / 2)
        if not self._is_trusted(now_s):
            return self._hold(BRAKE_S, planned)
        return self._hold(BRAKE_S + self._age_s(now_s), self._measured(planned))

    def _relieve(self, now_s: float) -> Piece:
        """After any movement, stops pushing on a joint that did not arrive.

        It goes on only while that helps: under a steady load, such as a leg's weight, each further
        hold would just let the joint sink.
        """
        settling = self._relieve_below_deg or self._repeats
        if not settling or now_s < self._due_s or not self._is_trusted(now_s):
            return ()
        self._due_s = now_s + _SETTLE_S
        pose = self._angles.pose
        error_deg = max(abs(pose[name] - at) for name, at in self._commanded.items())
        if _SAG_DEG < error_deg < self._relieve_below_deg:
            self._relieve_below_deg = _RELIEF * error_deg
            return self._hold(FOLLOW_S, self._measured(self._commanded))
        self._relieve_below_deg = 0.0
        if error_deg > _SAG_DEG or not self._repeats:
            self._repeats = 0
            return ()
        self._repeats -= 1
        return (_at_rest(FOLLOW_S, self._commanded),)

    def _measured(self, commanded: JointAngles) -> JointAngles:
        """A joint that is as good as there keeps its command, so that it does not creep."""
        pose = self._angles.pose
        return {
            name: at if abs(pose[name] - at) <= _SAG_DEG else pose[name]
            for name, at in commanded.items()
        }

    def _is_trusted(self, now_s: float) -> bool:
        """Whether the measured pose may be held."""
        return self._age_s(now_s) <= _FRESH_S

    def _age_s(self, now_s: float) -> float:
        return now_s - min(self._angles.believed_s.values())

    def _hold(self, after_s: float, pose: JointAngles) -> Piece:
        self._commanded, self._repeats = pose, _REPEATS
        return (_at_rest(after_s, pose),)


def _piece_of(motion: Motion, now_s: float) -> Piece:
    kept = (
        Point(after_s, motion.pose(now_s + after_s), motion.speeds_degps(now_s + after_s))
        for after_s in (FOLLOW_S / 2, FOLLOW_S)
    )
    return (*kept, _at_rest(FOLLOW_S + BRAKE_S, motion.pose(now_s + _AHEAD_S)))


def _at_rest(after_s: float, pose: JointAngles) -> Point:
    return Point(after_s, pose, dict.fromkeys(pose, 0.0))
