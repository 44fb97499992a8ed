"""The link to the servo firmware. Twin of firmware/servo/board.h."""

import math
from collections.abc import Iterable
from struct import Struct

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.frames import Frame
from mi_bci_nodes.motors.link import BoardLink
from mi_bci_nodes.motors.protocol import BoardKind, Message
from mi_bci_nodes.therapy.actuation.motion import Motion
from mi_bci_nodes.therapy.device import CHANNELS, LINK_TIMEOUT_S, Device, DeviceReport, Limits
from mi_bci_nodes.therapy.plan import TherapyPlan

INFO = Struct("<BB" + "bbB" * CHANNELS)
"""Version and kind, then each channel's lowest and highest angle in degrees, and its top speed."""
MOVE = Struct(f"<BB{CHANNELS}h")
"""The arming number, the speed in °/s, and each channel's target in hundredths of a degree."""
STATUS = Struct(f"<BBBB{CHANNELS}h")
"""State, faults, arming number, rejected frames, and the angle that each servo is sent."""
SUPPLY_LOST = 0x02
"""A bit of the faults: the servos' own supply is off, or the board was reset away from zero."""
SUPPLY_UNSENSED = 0x04
AWAY_CDEG = 100

_LEAD_S = 0.03
"""The target runs this far ahead, so that the board does not wait for the next."""
_PERIOD_S = 0.015
_SECOND_S = 1.5


class ServoLink(BoardLink):
    """`SerialPort` carries its bytes. `away` is what that attribute last was, in an earlier run."""

    kind, purpose, status_type = BoardKind.SERVOS, "servos", Message.SERVO_STATUS
    info_size, status_size = INFO.size, STATUS.size

    def __init__(self, device: Device, plan: TherapyPlan, *, away: bool = False) -> None:
        self.away = away
        """The joints are not known to be at zero, so a board that says they are has lost power."""
        self._joints, self._plan = tuple(device), plan
        self._angles_cdeg: tuple[int, ...] = ()
        self._angles_s, self._claims_zero = -math.inf, False
        self._excess = ""
        self._port_fault: Cause | None = None
        self._power_lost = self._sent_to_zero = False
        self._motion: Motion | None = None
        self._unsent, self._sent_s = b"", -math.inf
        self._second, self._second_s = "", -math.inf
        super().__init__("servo board", LINK_TIMEOUT_S)

    def report(self, now_s: float) -> DeviceReport:
        pose = {name: at / 100 for name, at in zip(self._joints, self._angles_cdeg, strict=False)}
        heard_s = dict.fromkeys(pose, self._angles_s)
        has_second = now_s - self._second_s < _SECOND_S
        return DeviceReport(
            pose,
            self._cause(now_s),
            heard_s=heard_s,
            open_loop=True,
            ahead_s=_LEAD_S,
            hindrance=Cause(Code.SECOND_ANGLE, self._second) if has_second else None,
        )

    def on_others_angles(self, names: Iterable[str], now_s: float) -> None:
        """The board does not go by these, but the therapist's picture of the limb does."""
        for name in set(names).intersection(self._joints):
            self._second, self._second_s = name, now_s

    def confirm_zero(self) -> Cause | None:
        """The therapist has set every joint to zero by hand. Says why that changes nothing."""
        if not self._power_lost:
            return Cause(Code.ZERO_NEEDLESS)
        if not (self._status and self._claims_zero) or self._status.faults & SUPPLY_LOST:
            return Cause(Code.SERVOS_OFF)
        self._power_lost = self.away = False
        self._angles_cdeg = (0,) * CHANNELS
        return None

    def follow(self, motion: Motion | None, now_s: float) -> None:
        changed, self._motion = motion is not self._motion, motion
        if not changed and now_s - self._sent_s < _PERIOD_S:
            return
        self._sent_s = now_s
        if not motion:
            self._unsent = self.idle(now_s)
            return
        pose = motion.pose(now_s + _LEAD_S)
        targets = [round(100 * pose[joint]) for joint in self._joints]
        targets += self._angles_cdeg[len(targets) :]
        self._sent_to_zero = not any(targets)
        payload = MOVE.pack(self._arm(now_s), int(motion.speed_degps), *targets)
        self._unsent = self._writer.write(Message.MOVE, payload)

    def on_port(self, fault: Cause | None, now_s: float) -> None:
        self._port_fault, self._unsent = fault, b""
        self.restart(now_s)

    def on_bytes(self, data: bytes, now_s: float) -> None:
        self.receive(data, now_s)

    def step(self, now_s: float) -> bytes:
        data, self._unsent = self._unsent, b""
        return data

    def shutdown(self) -> bytes:
        return self.stop()

    def _cause(self, now_s: float) -> Cause | None:
        complaint = self._port_fault or self.fault(now_s)
        faults = self._status.faults if self._status else 0
        if self._power_lost:
            return Cause(Code.SERVOS_LOST_POWER)
        if faults & SUPPLY_UNSENSED:
            return Cause(Code.SUPPLY_UNSENSED)
        return complaint or (
            Cause(Code.PLAN_TOO_FAR, detail=self._excess) if self._excess else None
        )

    def _take_info(self, payload: bytes) -> bool:
        figures = INFO.unpack(payload)[2:]
        limits = [Limits(*figures[first : first + 3]) for first in range(0, len(figures), 3)]
        self._excess = self._plan.excess(dict(zip(self._joints, limits, strict=False)))
        return True

    def _take_status(self, payload: bytes) -> None:
        _, faults, _, _, *angles_cdeg = STATUS.unpack(payload)
        self._angles_s, self._claims_zero = self._heard_s, not any(angles_cdeg)
        forgot = self.away and self._claims_zero and not self._sent_to_zero
        if forgot or faults & SUPPLY_LOST:
            self._power_lost = True
        if not self._power_lost:
            self._angles_cdeg = tuple(angles_cdeg)
        self._sent_to_zero &= self._motion is not None
        self.away = self._power_lost or max(map(abs, angles_cdeg)) > AWAY_CDEG

    def _take_other(self, frame: Frame) -> None:
        """A board that has just been reset sends no pulses, whatever angles it has kept."""
        if frame.type == self.status_type and len(frame.payload) == STATUS.size:
            state, _, _, _, *angles_cdeg = STATUS.unpack(frame.payload)
            if not state and max(map(abs, angles_cdeg)) > AWAY_CDEG:
                self._power_lost = self.away = True
