"""The driver's end of the link to the project's own firmware."""

import math
from collections import deque
from dataclasses import replace

from mi_bci_nodes.drive import protocol
from mi_bci_nodes.drive.chair import Chair
from mi_bci_nodes.drive.controller import Controller
from mi_bci_nodes.drive.frames import Frame, FrameReader, FrameWriter, is_newer
from mi_bci_nodes.drive.odometry import Odometry, Wheels
from mi_bci_nodes.drive.protocol import BoardKind, Info, Message, Status
from mi_bci_nodes.drive.settings import DriverSettings

_HELLO_PERIOD_S = 0.1
_BOOT_S = 3.0  # Opening the port resets an Arduino, whose bootloader then takes up to 2 s.
_NOISE_FRAMES = 5
_NOISE_WINDOW_S = 1.0

_WAITING = "waiting for the motor controller to answer"
_NO_ANSWER = "the motor controller does not answer: check the port, the cable and the firmware"
_THEN_RESET = ", then reset the motor controller"
_FAULTS = {
    protocol.EMERGENCY_STOP: "the motor controller's emergency stop is pressed or its wire is cut",
    protocol.ENCODER_LOST: "an encoder is lost or its wheel is blocked: check both" + _THEN_RESET,
    protocol.ENCODER_REVERSED: "an encoder is reversed: check its wiring" + _THEN_RESET,
    protocol.STALL: "a wheel stalled: free it" + _THEN_RESET,
    protocol.OVERSPEED: "a wheel ran too fast: check the motor driver" + _THEN_RESET,
}


class NativeController(Controller):
    def __init__(self, chair: Chair, settings: DriverSettings) -> None:
        super().__init__(chair, settings)
        self.odometry = Odometry()
        self._writer = FrameWriter()
        self._arming = 0
        self._greeted_s = -math.inf
        self._driving_since_s: float | None = None
        self.restart(0.0)

    def restart(self, now_s: float) -> None:
        self._reader = FrameReader()
        self._noise_s = deque([-math.inf] * _NOISE_FRAMES, maxlen=_NOISE_FRAMES)
        self._heard_s = now_s
        self._sequence = 0
        self._part(_WAITING)

    def receive(self, data: bytes, now_s: float) -> None:
        rejected = self._reader.rejected
        frames = self._reader.read(data)
        if self._status:
            self._count_noise(self._reader.rejected - rejected, now_s)
        for frame in frames:
            if frame.type == Message.INFO:
                self._meet(frame, now_s)
            elif self._info and self._is_fresh_status(frame):
                self._sequence, self._heard_s = frame.sequence, now_s
                self._take(self._info, Status(*protocol.STATUS.unpack(frame.payload)), now_s)

    def fault(self, now_s: float) -> str:
        silent_s = now_s - self._heard_s
        if self._info and silent_s > self._settings.board_timeout_s:
            self._part("the motor controller fell silent")
        if not self._status:
            return _NO_ANSWER if silent_s > _BOOT_S else self._absence
        if faults := self._status.faults:
            known = [text for bit, text in _FAULTS.items() if faults & bit]
            return "; ".join(known) or f"the motor controller reports fault {faults:#04x}"
        if now_s - self._noise_s[0] < _NOISE_WINDOW_S:
            return "the serial link corrupts bytes: check the cable, and keep it from motor leads"
        return self._disobedience(self._status, now_s)

    def estimate(self, wheels_mps: Wheels, seconds: float) -> None:
        """The board reports the wheels' travel itself."""

    def drive(self, wheels_mps: Wheels, now_s: float) -> bytes:
        if self._driving_since_s is None:
            self._driving_since_s = now_s
            self._arming = self._arming % 255 + 1
        left, right = round(wheels_mps[0] * 1000), round(wheels_mps[1] * 1000)
        return self._writer.write(Message.DRIVE, protocol.DRIVE.pack(self._arming, left, right))

    def idle(self, now_s: float) -> bytes:
        data = self.stop()
        if not self._info and now_s - self._greeted_s >= _HELLO_PERIOD_S:
            self._greeted_s = now_s
            data += self._writer.write(Message.HELLO, bytes([protocol.VERSION]))
        return data

    def stop(self) -> bytes:
        self._driving_since_s = None
        return self._writer.write(Message.STOP)

    def _part(self, reason: str) -> None:
        """Fall back to the handshake."""
        self._absence = reason
        self._info: Info | None = None
        self._status: Status | None = None
        self._lose_sight()

    def _meet(self, frame: Frame, now_s: float) -> None:
        self._sequence, self._heard_s = frame.sequence, now_s
        if mismatch := _mismatch(frame.payload):
            self._part(mismatch)
            return
        self._info = Info(*protocol.INFO.unpack(frame.payload))
        self.top_speed_mps = self._info.top_speed_mmps / 1000
        self.odometry = replace(self.odometry, estimated=bool(self._info.open_loop))

    def _is_fresh_status(self, frame: Frame) -> bool:
        if frame.type != Message.STATUS or len(frame.payload) != protocol.STATUS.size:
            return False
        # A board that was reset numbers its frames anew, and must be heard saying so.
        return is_newer(frame.sequence, self._sequence) or not frame.payload[0] & protocol.GREETED

    def _take(self, info: Info, status: Status, now_s: float) -> None:
        if not status.state & protocol.GREETED:
            timed_out = status.state & protocol.TIMED_OUT
            self._part(f"the motor controller {'timed out' if timed_out else 'was reset'}")
            return
        before, self._status = self._status or status, status
        self._count_noise((status.rejected - before.rejected) % 256, now_s)
        travel_m = (
            _counts_between(before.left_counts, status.left_counts) / info.counts_per_m,
            _counts_between(before.right_counts, status.right_counts) / info.counts_per_m,
        )
        speeds_mps = (status.left_mmps / 1000, status.right_mmps / 1000)
        self.odometry = self.odometry.rolled(self._chair, travel_m, speeds_mps)
        self.battery_v = status.battery_mv / 1000 or None

    def _count_noise(self, frames: int, now_s: float) -> None:
        if frames:
            self._noise_s.extend([now_s] * min(frames, _NOISE_FRAMES))

    def _disobedience(self, status: Status, now_s: float) -> str:
        if self._driving_since_s is None:
            return ""
        if status.arming == self._arming:
            return "" if status.state & protocol.ENABLED else "the motor controller stopped itself"
        late = now_s - self._driving_since_s > self._settings.board_timeout_s
        return "the motor controller ignores commands" if late else ""


def _mismatch(info: bytes) -> str:
    """Why a board that introduces itself so cannot be driven."""
    if info[:1] != bytes([protocol.VERSION]):
        theirs = info[0] if info else "unknown"
        return (
            f"the board speaks protocol version {theirs} and the driver {protocol.VERSION}: "
            "flash the firmware that came with this release"
        )
    if info[1:2] != bytes([BoardKind.WHEELS]):
        return "the board on this port does not drive wheels: check the port and the firmware"
    if len(info) != protocol.INFO.size or not all(protocol.INFO.unpack(info)[:4]):
        return "the board describes itself wrongly: flash the firmware again"
    return ""


def _counts_between(before: int, after: int) -> int:
    return (after - before + 2**31) % 2**32 - 2**31
