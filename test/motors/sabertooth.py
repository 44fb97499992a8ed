"""An emulated Sabertooth in packet serial mode, after the maker's user's guide."""

from mi_bci_nodes.motors.odometry import AT_REST, Wheels, approach
from mi_bci_nodes.motors.sabertooth import ADDRESS, FULL_POWER, Command, ramp_time_s

_MOTORS: dict[int, tuple[int, int]] = {
    Command.LEFT_FORWARD: (0, 1),
    Command.LEFT_BACKWARD: (0, -1),
    Command.RIGHT_FORWARD: (1, 1),
    Command.RIGHT_BACKWARD: (1, -1),
}


class EmulatedSabertooth:
    """Drives wheels whose speed is in proportion to power."""

    def __init__(self, full_speed_mps: float = 1.8) -> None:
        self._full_speed_mps = full_speed_mps
        self.wheels_mps: Wheels = AT_REST
        self.ramp = 1
        self.eeprom_writes = 0
        self._stepped_s: float | None = None
        self.reset()

    def reset(self) -> None:
        """A power cycle. The ramp is kept and the timeout is forgotten."""
        self.timeout_s = 0.0
        self.power = [0, 0]
        self._heard_s = 0.0
        self._packet = b""

    @property
    def braking(self) -> bool:
        return not any(self.power)

    def receive(self, data: bytes, now_s: float) -> None:
        for byte in data:
            # Only an address has its top bit set, so it always begins a packet.
            self._packet = bytes([byte]) if byte & 0x80 else self._packet[:4] + bytes([byte])
            if len(self._packet) == 4:
                address, command, value, checksum = self._packet
                if address == ADDRESS and checksum == (address + command + value) & 0x7F:
                    self._obey(command, value, now_s)

    def step(self, now_s: float) -> bytes:
        seconds = 0.0 if self._stepped_s is None else now_s - self._stepped_s
        self._stepped_s = now_s
        if self.timeout_s and now_s - self._heard_s > self.timeout_s:
            self.power = [0, 0]
        change = 2 * self._full_speed_mps * seconds / ramp_time_s(self.ramp)
        left, right = (
            approach(speed, power / FULL_POWER * self._full_speed_mps, change)
            for speed, power in zip(self.wheels_mps, self.power, strict=True)
        )
        self.wheels_mps = (left, right)
        return b""

    def _obey(self, command: int, value: int, now_s: float) -> None:
        self._heard_s = now_s
        if command in _MOTORS:
            motor, sign = _MOTORS[command]
            self.power[motor] = sign * value
        elif command == Command.TIMEOUT:
            self.timeout_s = value / 10
        elif command == Command.RAMP:
            self.ramp = value
            self.eeprom_writes += 1
