"""The driver's end of the link to the project's own firmware for wheels."""

from dataclasses import replace

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors import protocol
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.controller import Controller
from mi_bci_nodes.motors.frames import Frame
from mi_bci_nodes.motors.link import BoardLink
from mi_bci_nodes.motors.odometry import Odometry, Wheels
from mi_bci_nodes.motors.protocol import BoardKind, Info, Message, Status
from mi_bci_nodes.motors.settings import DriverSettings

_CAUSES = {
    protocol.ENCODER_LOST: Cause(Code.ENCODER_LOST),
    protocol.ENCODER_REVERSED: Cause(Code.ENCODER_REVERSED),
    protocol.STALL: Cause(Code.WHEEL_STALLED),
    protocol.OVERSPEED: Cause(Code.OVERSPEED),
}


class NativeController(BoardLink, Controller):
    kind, purpose, status_type = BoardKind.WHEELS, "wheels", Message.STATUS
    info_size, status_size = protocol.INFO.size, protocol.STATUS.size
    causes = BoardLink.causes | _CAUSES
    cleared_by_arming = protocol.WHEEL_FAULTS

    def __init__(self, chair: Chair, settings: DriverSettings) -> None:
        Controller.__init__(self, chair, settings)
        self.odometry = Odometry()
        BoardLink.__init__(self, "motor controller", settings.board_timeout_s)

    def estimate(self, wheels_mps: Wheels, seconds: float) -> None:
        """The board reports the wheels' travel itself."""

    def drive(self, wheels_mps: Wheels, now_s: float) -> bytes:
        left, right = round(wheels_mps[0] * 1000), round(wheels_mps[1] * 1000)
        return self._writer.write(Message.DRIVE, protocol.DRIVE.pack(self._arm(now_s), left, right))

    def ask_breakaway(self) -> bytes:
        self.breakaway_duty = None
        return self._writer.write(Message.ASK_BREAKAWAY)

    def _take_other(self, frame: Frame) -> None:
        if frame.type == Message.BREAKAWAY and len(frame.payload) == protocol.BREAKAWAY.size:
            self.breakaway_duty = protocol.BREAKAWAY.unpack(frame.payload)

    def _part(self, reason: Cause) -> None:
        super()._part(reason)
        self._wheels: Status | None = None
        self._lose_sight()

    def _take_info(self, payload: bytes) -> bool:
        info = Info(*protocol.INFO.unpack(payload))
        if not (info.top_speed_mmps and info.counts_per_m):
            return False
        self._counts_per_m = info.counts_per_m
        self.top_speed_mps = info.top_speed_mmps / 1000
        self.odometry = replace(self.odometry, estimated=bool(info.open_loop))
        return True

    def _take_status(self, payload: bytes) -> None:
        status = Status(*protocol.STATUS.unpack(payload))
        before, self._wheels = self._wheels or status, status
        travel_m = (
            _counts_between(before.left_counts, status.left_counts) / self._counts_per_m,
            _counts_between(before.right_counts, status.right_counts) / self._counts_per_m,
        )
        speeds_mps = (status.left_mmps / 1000, status.right_mmps / 1000)
        self.odometry = self.odometry.rolled(self._chair, travel_m, speeds_mps)
        self.battery_v = status.battery_mv / 1000 or None


def _counts_between(before: int, after: int) -> int:
    return (after - before + 2**31) % 2**32 - 2**31
