"""What every emulated board does with its host. Twin of firmware/common/link.c."""

import math
from abc import ABC, abstractmethod
from typing import ClassVar

from mi_bci_nodes.motors import protocol
from mi_bci_nodes.motors.frames import Frame, FrameReader, FrameWriter, is_newer
from mi_bci_nodes.motors.protocol import Message

TIMEOUT_S = 0.2
_STATUS_PERIOD_S = 0.015  # One for each step at 50 Hz, jitter or not.


class EmulatedLink(ABC):
    command_type: ClassVar[Message]
    command_size: ClassVar[int]
    status_type: ClassVar[Message]
    _state: int
    _faults: int
    _arming: int
    _outbox: bytes

    def __init__(self) -> None:
        self.emergency_stop = False
        self._stepped_s: float | None = None
        self._reported_s = -math.inf
        self._boot(-math.inf)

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
            head = (self._state, self._faults, self._arming, self._reader.rejected % 256)
            self._outbox += self._writer.write(self.status_type, self._status(*head))
        sent, self._outbox = self._outbox, b""
        return sent

    @abstractmethod
    def _info(self) -> bytes: ...

    @abstractmethod
    def _status(self, *head: int) -> bytes: ...

    @abstractmethod
    def _command(self, payload: bytes) -> None:
        """Called only while the board is enabled."""

    @abstractmethod
    def _move(self, seconds: float) -> None: ...

    def _boot(self, booted_s: float) -> None:
        self._booted_s = booted_s
        self._reader, self._writer = FrameReader(), FrameWriter()
        self._outbox = b""
        self._state = self._faults = self._arming = self._sequence = 0
        self._heard_s = -math.inf

    def _clear_faults(self) -> None:  # noqa: B027 (most boards hold no fault)
        """A new arming number has come."""

    def _disable(self) -> None:
        self._state &= ~protocol.ENABLED

    def _check(self, now_s: float) -> None:
        if self._state & protocol.GREETED and now_s - self._heard_s >= TIMEOUT_S:
            self._disable()
            self._state = protocol.TIMED_OUT
        self._faults &= ~protocol.EMERGENCY_STOP
        if self.emergency_stop:
            self._faults |= protocol.EMERGENCY_STOP
        if self._faults:
            self._disable()

    def _obey(self, frame: Frame, now_s: float) -> None:
        if frame.type == Message.HELLO and len(frame.payload) == 1:
            self._disable()
            self._state = protocol.GREETED if frame.payload[0] == protocol.VERSION else 0
            self._arming, self._sequence, self._heard_s = 0, frame.sequence, now_s
            self._outbox += self._writer.write(Message.INFO, self._info())
            return
        stop = frame.type == Message.STOP
        command = frame.type == self.command_type and len(frame.payload) == self.command_size
        if stop:
            self._disable()
        fresh = self._state & protocol.GREETED and is_newer(frame.sequence, self._sequence)
        if fresh and (stop or command):
            self._sequence, self._heard_s = frame.sequence, now_s
            if command and self._arm(frame.payload[0]):
                self._command(frame.payload)

    def _arm(self, arming: int) -> bool:
        """Each number enables once. One that arrives during a fault is spent."""
        if not arming:
            self._disable()
            return False
        if arming != self._arming:
            self._clear_faults()
        if arming != self._arming and not self._faults:
            self._state |= protocol.ENABLED
        self._arming = arming
        return bool(self._state & protocol.ENABLED)
