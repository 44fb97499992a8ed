"""Dimension Engineering's Sabertooth in packet serial mode. It sets power, and never replies."""

from enum import IntEnum

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.controller import Controller
from mi_bci_nodes.motors.odometry import AT_REST, Wheels, approach
from mi_bci_nodes.motors.settings import DriverSettings

BAUD = 9600
ADDRESS = 128
FULL_POWER = 127
_TIMEOUT_TENTHS = 2
_BOOT_S = 2.0
_NOISE_BYTES, _NOISE_S = 3, 10.0
"""An open receive wire may pick up this many stray bytes, with pauses shorter than this."""
_BOOTING = Cause(Code.SERIAL_LINK, detail="Waiting for the Sabertooth to start.")
_TALKS = Cause(
    Code.WRONG_BOARD,
    detail="The device on this port sends data, which a Sabertooth never does: choose the right "
    "port in /dev/serial/by-id/.",
)


class Command(IntEnum):
    LEFT_FORWARD = 0
    LEFT_BACKWARD = 1
    RIGHT_FORWARD = 4
    RIGHT_BACKWARD = 5
    TIMEOUT = 14
    RAMP = 16


def packet(command: Command, value: int) -> bytes:
    return bytes((ADDRESS, command, value, (ADDRESS + command + value) & 0x7F))


def ramp_time_s(value: int) -> float:
    """From full forward to full reverse, by the maker's formulas."""
    return 256 / (15.25 * (value - 10)) if value > 10 else 0.256 / max(value, 1)


class SabertoothController(Controller):
    period_s = 0.035  # A write takes 12.5 ms on the wire, and a stop must not queue behind many.

    def __init__(self, chair: Chair, settings: DriverSettings) -> None:
        super().__init__(chair, settings)
        self._step_mps = settings.sabertooth_full_speed_mps / FULL_POWER
        self.top_speed_mps = int(settings.sabertooth_max_power * FULL_POWER) * self._step_mps
        self.warnings = (
            "A Sabertooth never replies, so safety rules 7 and 9 hold only in part. The driver "
            "cannot see a cut signal wire, a power cut or a stalled wheel, so none of them "
            "disarms the chair, and it moves again if one clears while a command lasts.",
            "A Sabertooth sets power, not speed, and works no brake, so the speed, distance and "
            "stopping bounds of safety rule 6 are estimates, as is the odometry. Power is capped "
            f"at {settings.sabertooth_max_power:.0%}. Drive on level floors only.",
        )
        if "/by-id/" not in settings.port:
            self.warnings += (
                "The driver cannot tell a Sabertooth from another silent device, and USB ports "
                "swap their numbers. Give the port by its name in /dev/serial/by-id/.",
            )
        self._heard_bytes, self._heard_s = 0, 0.0
        self._speeds_mps = AT_REST
        self._ramp_set = False
        self._opened_s = 0.0

    def restart(self, now_s: float) -> None:
        self._opened_s, self._heard_bytes = now_s, 0

    def receive(self, data: bytes, now_s: float) -> None:
        if self._heard_bytes <= _NOISE_BYTES and now_s - self._heard_s > _NOISE_S:
            self._heard_bytes = 0
        if data:
            self._heard_bytes, self._heard_s = self._heard_bytes + len(data), now_s

    def fault(self, now_s: float) -> Cause | None:
        if self._heard_bytes > _NOISE_BYTES:
            return _TALKS
        return _BOOTING if now_s - self._opened_s < _BOOT_S else None

    def estimate(self, wheels_mps: Wheels, seconds: float) -> None:
        span_mps = 2 * self._settings.sabertooth_full_speed_mps
        change = span_mps * seconds / ramp_time_s(self._settings.sabertooth_ramp)
        self._speeds_mps = (
            approach(self._speeds_mps[0], wheels_mps[0], change),
            approach(self._speeds_mps[1], wheels_mps[1], change),
        )
        super().estimate(self._speeds_mps, seconds)

    def drive(self, wheels_mps: Wheels, now_s: float) -> bytes:
        left, right = (round(speed / self._step_mps) for speed in wheels_mps)
        if not left and not right:
            return self.stop()
        # The timeout is forgotten at power-off, which cannot be seen. So it precedes all power.
        return packet(Command.TIMEOUT, _TIMEOUT_TENTHS) + self._ramp() + _power(left, right)

    def stop(self) -> bytes:
        return _power(0, 0) + packet(Command.TIMEOUT, _TIMEOUT_TENTHS)

    def _ramp(self) -> bytes:
        """Only once, and only before the first power, because it goes to EEPROM."""
        if self._ramp_set:
            return b""
        self._ramp_set = True
        return packet(Command.RAMP, self._settings.sabertooth_ramp)


def _power(left: int, right: int) -> bytes:
    first = packet(Command.LEFT_BACKWARD if left < 0 else Command.LEFT_FORWARD, abs(left))
    second = packet(Command.RIGHT_BACKWARD if right < 0 else Command.RIGHT_FORWARD, abs(right))
    return first + second
