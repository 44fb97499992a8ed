"""The simulated orthosis, behind either output: an emulated servo board, or a controller."""

import math

from mi_bci_nodes.motors import protocol
from mi_bci_nodes.motors.odometry import approach
from mi_bci_nodes.motors.protocol import BoardKind, Message
from mi_bci_nodes.sim.boards.limb import SimulatedLimb
from mi_bci_nodes.sim.boards.link import EmulatedLink
from mi_bci_nodes.therapy.actuation import servo
from mi_bci_nodes.therapy.actuation.trajectory import Piece, Point
from mi_bci_nodes.therapy.device import CHANNELS, Device, JointAngles, Limits

_WIDEST_DEG = 127
_DROPPED_S = 0.2


class EmulatedServoBoard(EmulatedLink):
    """The servo firmware's behaviour. One test suite holds both to it.

    `angles_deg` is what the servos are sent. A `limb` shows what they make of that.
    """

    command_type, command_size, status_type = Message.MOVE, servo.MOVE.size, Message.SERVO_STATUS

    def __init__(self, device: Device, limb: SimulatedLimb | None = None) -> None:
        super().__init__()
        self.limb = limb
        self.supply_on = True
        """Of the servos, as the board senses it."""
        self.a0_open = False
        self._dropped_s = 0.0
        """How much longer a host must hear of a reset away from zero."""
        self._joints = tuple(device)
        self._forget()
        unused = [Limits(0, 0, 1)] * (CHANNELS - len(device))
        self._limits = [
            (
                max(-_WIDEST_DEG, math.floor(one.lowest_deg)),
                min(_WIDEST_DEG, math.ceil(one.highest_deg)),
                math.ceil(one.speed_degps),
            )
            for one in (*device.values(), *unused)
        ]
        self._speed_degps = 0
        self._targets_cdeg = [0] * CHANNELS

    def reset(self) -> None:
        if self._dropped_s > 0 or 100 * max(map(abs, self.angles_deg)) > servo.AWAY_CDEG:
            self._dropped_s = _DROPPED_S
        self._boot(-math.inf)
        self._forget()

    def lose_power(self) -> None:
        """The board's own, for a moment."""
        self.reset()
        self._dropped_s = 0.0

    def _forget(self) -> None:
        self.angles_deg = [0.0] * CHANNELS
        self._pulsed: set[int] = set()

    def _check(self, now_s: float) -> None:
        self._faults = servo.SUPPLY_UNSENSED if self.a0_open else 0
        if self._dropped_s > 0 or not (self.supply_on or self.a0_open):
            self._faults |= servo.SUPPLY_LOST
            self._forget()
        super()._check(now_s)

    def _info(self) -> bytes:
        figures = (figure for limits in self._limits for figure in limits)
        return servo.INFO.pack(protocol.VERSION, BoardKind.SERVOS, *figures)

    def _status(self, *head: int) -> bytes:
        return servo.STATUS.pack(*head, *(round(100 * one) for one in self.angles_deg))

    def _command(self, payload: bytes) -> None:
        _, self._speed_degps, *self._targets_cdeg = servo.MOVE.unpack(payload)

    def _move(self, seconds: float) -> None:
        if self._state & protocol.GREETED:
            self._dropped_s -= seconds
        if self._state & protocol.ENABLED:
            self._approach(seconds)
        if self.limb:
            self.limb.step(
                {self._joints[one]: self.angles_deg[one] for one in self._pulsed}, seconds
            )

    def _approach(self, seconds: float) -> None:
        for channel, (lowest_deg, highest_deg, speed_degps) in enumerate(self._limits):
            target_deg = max(lowest_deg, min(highest_deg, self._targets_cdeg[channel] / 100))
            step_deg = min(speed_degps, self._speed_degps) * seconds
            if target_deg != self.angles_deg[channel]:
                self._pulsed.add(channel)
            self.angles_deg[channel] = approach(self.angles_deg[channel], target_deg, step_deg)


class EmulatedController:
    """Follows trajectories as ros2_control's `joint_trajectory_controller` does by default.

    A new one replaces the old, from the present state. Points are joined by cubics, and the last
    is held. Like the original, it knows no limits. Without a `limb` the joints are ideal.
    `from_desired` is the original's `interpolate_from_desired_state`.
    """

    def __init__(
        self, device: Device, limb: SimulatedLimb | None = None, *, from_desired: bool = False
    ) -> None:
        self.limb, self.from_desired = limb, from_desired
        self._moved_s: float | None = None
        still = dict.fromkeys(device, 0.0)
        self._points = [Point(-math.inf, still, still)]

    def receive(self, piece: Piece, start_s: float, now_s: float) -> bool:
        """False if the original would reject it."""
        times_s = [point.after_s for point in piece]
        if (
            not piece
            or any(point.pose.keys() != self._points[0].pose.keys() for point in piece)
            or any(piece[-1].speeds_degps.values())
            or times_s != sorted(set(times_s))
            or start_s + times_s[-1] < now_s
        ):
            return False
        timed = [point._replace(after_s=start_s + point.after_s) for point in piece]
        self.pose(now_s)
        if self.limb and not self.from_desired:
            present = Point(now_s, self.limb.pose, self.limb.speeds_degps)
        else:
            present = self.setpoint(now_s)
        self._points = [present, *timed] if now_s < timed[0].after_s else timed
        return True

    def pose(self, now_s: float) -> JointAngles:
        """Where the joints are."""
        if not self.limb:
            return self.setpoint(now_s).pose
        if self._moved_s is not None and now_s > self._moved_s:
            self.limb.step(self.setpoint(now_s).pose, now_s - self._moved_s)
        self._moved_s = max(now_s, self._moved_s or now_s)
        return self.limb.pose

    def setpoint(self, now_s: float) -> Point:
        for first, second in zip(self._points, self._points[1:], strict=False):
            if now_s < second.after_s:
                seconds, t = second.after_s - first.after_s, now_s - first.after_s
                pose, speeds = {}, {}
                for name, start in first.pose.items():
                    mean = (second.pose[name] - start) / seconds
                    v0, v1 = first.speeds_degps[name], second.speeds_degps[name]
                    a, b = (3 * mean - 2 * v0 - v1) / seconds, (v0 + v1 - 2 * mean) / seconds**2
                    pose[name] = start + t * (v0 + t * (a + t * b))
                    speeds[name] = v0 + t * (2 * a + 3 * t * b)
                return Point(now_s, pose, speeds)
        return self._points[-1]._replace(after_s=now_s)
