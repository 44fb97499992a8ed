"""A terminal's keys and a Linux gamepad, as shares of the attendant's creep from -1 to 1."""

import math
import re
import struct

from mi_bci_nodes.motors.motion import STILL, Velocity

_KEYS = {
    Velocity(1.0, 0.0): (b"w", b"i", b"\x1b[A", b"\x1bOA"),
    Velocity(-1.0, 0.0): (b"s", b",", b"\x1b[B", b"\x1bOB"),
    Velocity(0.0, 1.0): (b"a", b"j", b"\x1b[D", b"\x1bOD"),
    Velocity(0.0, -1.0): (b"d", b"l", b"\x1b[C", b"\x1bOC"),
}
_KEY = re.compile(rb"\x1b[\[O][0-9;]*.|.", re.DOTALL)
JS_EVENT = struct.Struct("<IhBB")
"""`struct js_event` of linux/joystick.h: time, value, type and number."""
_BUTTON, _AXIS, _INITIAL = 0x01, 0x02, 0x80
_FULL_TILT = 32767
QUIET_S = 0.7


def last_key(typed: bytes) -> Velocity:
    """Any key that is no direction stops."""
    key = _KEY.findall(typed)[-1]
    key = key.lower() if len(key) == 1 else key
    return next((share for share, keys in _KEYS.items() if key in keys), STILL)


class Gamepad:
    """The first stick drives, for as long as any button is held and the pad is heard.

    Linux reports only changes, and notices a lost radio link many seconds late. Nothing tells a
    cable from a radio dongle. So a pad that is quiet counts as let go, until the next press.
    """

    def __init__(self) -> None:
        self._heard_s = -math.inf
        self._axes = {0: 0.0, 1: 0.0}
        self._held: set[int] = set()
        self._partial = b""

    def read(self, data: bytes, now_s: float) -> None:
        """Call it often, also with no data."""
        if now_s - self._heard_s > QUIET_S:
            self._held.clear()
        if data:
            self._heard_s = now_s
        data = self._partial + data
        whole = len(data) - len(data) % JS_EVENT.size
        self._partial = data[whole:]
        for _, value, kind, number in JS_EVENT.iter_unpack(data[:whole]):
            if kind & _AXIS:
                self._axes[number] = value / _FULL_TILT
            elif kind == _BUTTON and value:  # One that was down from the start may be stuck.
                self._held.add(number)
            elif kind & ~_INITIAL == _BUTTON:
                self._held.discard(number)

    @property
    def share(self) -> Velocity:
        return Velocity(-self._axes[1], -self._axes[0]) if self._held else STILL
