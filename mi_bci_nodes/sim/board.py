"""The firmware's behaviour in Python, with ideal motors. One test suite holds both to it."""

import math

from mi_bci_nodes.drive import protocol
from mi_bci_nodes.drive.frames import Frame, FrameReader, FrameWriter, is_newer
from mi_bci_nodes.drive.odometry import AT_REST, Wheels, approach
from mi_bci_nodes.drive.protocol import BoardKind, Message

TIMEOUT_S = 0.2
ACCELERATION_MPS2 = 0.6
DECELERATION_MPS2 = 1.5
BRAKE_RELEASE_S = 0.06
_BRAKE_MPS2 = 3.0
_BOOT_S = 0.5
_STATUS_PERIOD_S = 0.015  # One for each step at 50 Hz, jitter or not.
_COUNTS_PER_M = 4000


class EmulatedBoard:
    """Inject faults with `reset()`, `emergency_stop` and `encoder_gains`."""

    def __init__(self, top_speed_mps: float = 0.6) -> None:
        self.wheels_mps: Wheels = AT_REST
        """The true ground speeds."""
        self.emergency_stop = False
        self.encoder_gains: Wheels = (1.0, 1.0)
        """What each encoder reports of its wheel's travel: 0 is lost, -1 is reversed."""
        self.battery_v = 25.2
        self._top_speed_mps = top_speed_mps
        self._fed_m: Wheels | None = None
        self._counted_m = AT_REST
        self._stepped_s: float | None = None
        self._outbox = b""
        self._reported_s = -math.inf
        self._boot(-math.inf)

    @property
    def braking(self) -> bool:
        """The outputs are off, or ramping to a stop."""
        return self._targets_mps == AT_REST

    def reset(self) -> None:
        """Outputs off, half a second in the bootloader, then as new. Clears latched faults."""
        self._boot((self._stepped_s or 0.0) + _BOOT_S)

    def feed_travel(self, left_m: float, right_m: float) -> None:
        """Have the encoders follow outside physics: each wheel's total travel, 20 times a second
        or more. `wheels_mps` is then what the motors ask of it."""
        if self._fed_m is None:
            self._counted_m = (left_m, right_m)
        self._fed_m = (left_m, right_m)

    def receive(self, data: bytes, now_s: float) -> None:
        if now_s >= self._booted_s:
            self._check(now_s)
            for frame in self._reader.read(data):
                self._obey(frame, now_s)

    def step(self, now_s: float) -> bytes:
        """Advance to `now_s`, and return what the board has sent."""
        seconds = 0.0 if self._stepped_s is None else now_s - self._stepped_s
        self._stepped_s = now_s
        self._check(now_s)
        if seconds > 0:
            self._move(seconds)
        if now_s >= self._booted_s and now_s - self._reported_s >= _STATUS_PERIOD_S:
            self._reported_s = now_s
            self._outbox += self._status()
        sent, self._outbox = self._outbox, b""
        return sent

    def _boot(self, booted_s: float) -> None:
        self._booted_s = booted_s
        self._reader, self._writer = FrameReader(), FrameWriter()
        self._outbox = b""
        self._state = self._faults = self._arming = self._sequence = 0
        self._heard_s = -math.inf
        self._targets_mps = self._setpoints_mps = AT_REST
        self._released_s = 0.0
        self._encoders = (_Encoder(), _Encoder())

    def _obey(self, frame: Frame, now_s: float) -> None:
        if frame.type == Message.HELLO and len(frame.payload) == 1:
            self._disable()
            self._state = protocol.GREETED if frame.payload[0] == protocol.VERSION else 0
            self._arming, self._sequence, self._heard_s = 0, frame.sequence, now_s
            info = (protocol.VERSION, BoardKind.WHEELS, round(self._top_speed_mps * 1000))
            payload = protocol.INFO.pack(*info, _COUNTS_PER_M, False)
            self._outbox += self._writer.write(Message.INFO, payload)
            return
        stop = frame.type == Message.STOP
        drive = frame.type == Message.DRIVE and len(frame.payload) == protocol.DRIVE.size
        if stop:
            self._disable()
        fresh = self._state & protocol.GREETED and is_newer(frame.sequence, self._sequence)
        if fresh and (stop or drive):
            self._sequence, self._heard_s = frame.sequence, now_s
            if drive:
                self._drive(*protocol.DRIVE.unpack(frame.payload))

    def _drive(self, arming: int, left_mmps: int, right_mmps: int) -> None:
        if not arming:
            self._disable()
            return
        if arming != self._arming and not self._faults:
            self._state |= protocol.ENABLED
        self._arming = arming
        if self._state & protocol.ENABLED:
            top = self._top_speed_mps
            self._targets_mps = (
                max(-top, min(top, left_mmps / 1000)),
                max(-top, min(top, right_mmps / 1000)),
            )

    def _disable(self) -> None:
        self._state &= ~protocol.ENABLED
        self._targets_mps = AT_REST

    def _check(self, now_s: float) -> None:
        if self._state & protocol.GREETED and now_s - self._heard_s >= TIMEOUT_S:
            self._disable()
            self._state = protocol.TIMED_OUT
        self._faults &= ~protocol.EMERGENCY_STOP
        if self.emergency_stop:
            self._faults |= protocol.EMERGENCY_STOP
        if self._faults:
            self._disable()
            self._setpoints_mps = AT_REST

    def _move(self, seconds: float) -> None:
        if self._targets_mps == self._setpoints_mps == AT_REST:
            self._released_s = 0.0
            left, right = self.wheels_mps
            change = _BRAKE_MPS2 * seconds
            self.wheels_mps = (approach(left, 0.0, change), approach(right, 0.0, change))
        else:
            self._released_s += seconds
            if self._released_s > BRAKE_RELEASE_S:
                ramp_s = min(seconds, self._released_s - BRAKE_RELEASE_S)
                self._setpoints_mps = _ramped(self._setpoints_mps, self._targets_mps, ramp_s)
            self.wheels_mps = self._setpoints_mps
        for side, encoder in enumerate(self._encoders):
            if self._fed_m:
                travel_m = self._fed_m[side] - self._counted_m[side]
            else:
                travel_m = self.wheels_mps[side] * seconds
            encoder.count(travel_m * self.encoder_gains[side], seconds)
            self._faults |= encoder.faults(self._setpoints_mps[side], self._top_speed_mps, seconds)
        self._counted_m = self._fed_m or AT_REST
        if self._faults:
            self._disable()
            self._setpoints_mps = AT_REST

    def _status(self) -> bytes:
        left, right = self._encoders
        payload = protocol.STATUS.pack(
            self._state,
            self._faults,
            self._arming,
            self._reader.rejected % 256,
            round(left.travel_m * _COUNTS_PER_M) % 2**32,
            round(right.travel_m * _COUNTS_PER_M) % 2**32,
            round(left.speed_mps * 1000),
            round(right.speed_mps * 1000),
            round(self.battery_v * 1000),
        )
        return self._writer.write(Message.STATUS, payload)


def _ramped(speeds: Wheels, targets: Wheels, seconds: float) -> Wheels:
    """Both wheels reach their targets together, so the chair keeps to its arc as it stops."""
    if speeds == targets:
        return speeds
    needed_s = max(
        abs(target - speed)
        / (DECELERATION_MPS2 if (target - speed) * speed < 0 else ACCELERATION_MPS2)
        for speed, target in zip(speeds, targets, strict=True)
    )
    if needed_s <= seconds:
        return targets
    share = seconds / needed_s
    return (
        speeds[0] + (targets[0] - speeds[0]) * share,
        speeds[1] + (targets[1] - speeds[1]) * share,
    )


class _Encoder:
    """Counts one wheel and watches it, as firmware/wheels/monitor.c does."""

    def __init__(self) -> None:
        self.travel_m = self.speed_mps = 0.0
        self._silent_s = self._owed_m = self._reversed_s = self._slow_s = self._fast_s = 0.0

    def count(self, travel_m: float, seconds: float) -> None:
        self.travel_m += travel_m
        self.speed_mps = max(-30.0, min(30.0, travel_m / seconds))

    def faults(self, setpoint_mps: float, top_speed_mps: float, seconds: float) -> int:
        wanted = abs(setpoint_mps)
        along = self.speed_mps if setpoint_mps >= 0 else -self.speed_mps
        silent = wanted and not along
        self._silent_s = self._silent_s + seconds if silent else 0.0
        self._owed_m = self._owed_m + wanted * seconds if silent else 0.0
        self._reversed_s = self._reversed_s + seconds if wanted and along < -0.02 else 0.0
        self._slow_s = self._slow_s + seconds if wanted >= 0.05 and along < wanted / 4 else 0.0
        self._fast_s = self._fast_s + seconds if abs(along) > top_speed_mps * 1.25 else 0.0
        return (
            protocol.ENCODER_LOST * (self._silent_s >= 0.3 and self._owed_m >= 0.015)
            | protocol.ENCODER_REVERSED * (self._reversed_s >= 0.25)
            | protocol.STALL * (self._slow_s >= 1.0)
            | protocol.OVERSPEED * (self._fast_s >= 0.2)
        )
