"""The simulated orthosis, behind either output: an emulated servo board, or a controller."""

import math

from mi_bci_nodes.drive import protocol
from mi_bci_nodes.drive.frames import Frame, FrameReader, FrameWriter, is_newer
from mi_bci_nodes.drive.odometry import approach
from mi_bci_nodes.drive.protocol import BoardKind, Message
from mi_bci_nodes.rehab import servo
from mi_bci_nodes.rehab.device import CHANNELS, Device, Limits, Pose
from mi_bci_nodes.rehab.trajectory import Piece, Point
from mi_bci_nodes.sim.board import TIMEOUT_S

_STATUS_PERIOD_S = 0.015
_WIDEST_DEG = 127


class EmulatedServoBoard:
    """The servo firmware's behaviour, with ideal servos. One test suite holds both to it."""

    def __init__(self, device: Device) -> None:
        self.emergency_stop = False
        self.angles_deg = [0.0] * CHANNELS
        unused = [Limits(0, 0, 1)] * (CHANNELS - len(device))
        self._limits = [
            (
                max(-_WIDEST_DEG, math.floor(one.lowest_deg)),
                min(_WIDEST_DEG, math.ceil(one.highest_deg)),
                math.ceil(one.speed_degps),
            )
            for one in (*device.values(), *unused)
        ]
        self._stepped_s: float | None = None
        self._reported_s = self._heard_s = -math.inf
        self._speed_degps = 0
        self._targets_cdeg = [0] * CHANNELS
        self.reset()

    def reset(self) -> None:
        self._reader, self._writer = FrameReader(), FrameWriter()
        self._state = self._arming = self._sequence = 0
        self._outbox = b""

    def receive(self, data: bytes, now_s: float) -> None:
        self._check(now_s)
        for frame in self._reader.read(data):
            self._obey(frame, now_s)

    def step(self, now_s: float) -> bytes:
        """Advance to `now_s`, and return what the board has sent."""
        seconds = 0.0 if self._stepped_s is None else now_s - self._stepped_s
        self._stepped_s = now_s
        self._check(now_s)
        if self._state & protocol.ENABLED:
            self._move(seconds)
        if now_s - self._reported_s >= _STATUS_PERIOD_S:
            self._reported_s = now_s
            head = (self._state, self.emergency_stop, self._arming, self._reader.rejected % 256)
            payload = servo.STATUS.pack(*head, *(round(100 * one) for one in self.angles_deg))
            self._outbox += self._writer.write(Message.SERVO_STATUS, payload)
        sent, self._outbox = self._outbox, b""
        return sent

    def _obey(self, frame: Frame, now_s: float) -> None:
        if frame.type == Message.HELLO and len(frame.payload) == 1:
            self._state = protocol.GREETED if frame.payload[0] == protocol.VERSION else 0
            self._arming, self._sequence, self._heard_s = 0, frame.sequence, now_s
            figures = (figure for limits in self._limits for figure in limits)
            info = servo.INFO.pack(protocol.VERSION, BoardKind.SERVOS, *figures)
            self._outbox += self._writer.write(Message.INFO, info)
            return
        fresh = self._state & protocol.GREETED and is_newer(frame.sequence, self._sequence)
        if frame.type == Message.STOP:
            self._state &= ~protocol.ENABLED
        elif fresh and frame.type == Message.MOVE and len(frame.payload) == servo.MOVE.size:
            arming, self._speed_degps, *self._targets_cdeg = servo.MOVE.unpack(frame.payload)
            if not arming:
                self._state &= ~protocol.ENABLED
            elif arming != self._arming:
                self._arming = arming
                self._state |= 0 if self.emergency_stop else protocol.ENABLED
        else:
            return
        if fresh:
            self._sequence, self._heard_s = frame.sequence, now_s

    def _check(self, now_s: float) -> None:
        if self._state & protocol.GREETED and now_s - self._heard_s >= TIMEOUT_S:
            self._state = protocol.TIMED_OUT
        if self.emergency_stop:
            self._state &= ~protocol.ENABLED

    def _move(self, seconds: float) -> None:
        for channel, (lowest_deg, highest_deg, speed_degps) in enumerate(self._limits):
            target_deg = max(lowest_deg, min(highest_deg, self._targets_cdeg[channel] / 100))
            step_deg = min(speed_degps, self._speed_degps) * seconds
            self.angles_deg[channel] = approach(self.angles_deg[channel], target_deg, step_deg)


class EmulatedController:
    """Follows trajectories as ros2_control's `joint_trajectory_controller` does by default.

    A new one replaces the old, from the present state. Points are joined by cubics, and the last
    is held. Like the original, it knows no limits.
    """

    def __init__(self, device: Device) -> None:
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
        self._points = [self._sample(now_s), *timed] if now_s < timed[0].after_s else timed
        return True

    def pose(self, now_s: float) -> Pose:
        return self._sample(now_s).pose

    def _sample(self, now_s: float) -> Point:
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
