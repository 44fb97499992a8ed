"""An OpenBCI Cyton behind its dongle, on a pseudo-terminal, for BrainFlow's real driver.

It follows firmware 3.1.2: `processChar`, `boardReset` and `sendChannelDataSerial` in
OpenBCI_32bit_Library.cpp of github.com/OpenBCI/OpenBCI_Cyton_Library.
"""

import math

import numpy as np

from mi_bci_nodes.sim.boards.pseudo_terminal import PseudoTerminal
from testbed.live.headset import Headset

RATE_HZ = 250
_STEP_UV = 4.5e6 / 24 / (2**23 - 1)
"""The ADS1299's reference over its default gain, in 24 bits."""
_RADIO_S = 0.05
"""An assumption: from the command to start, to the first packet at the dongle."""
_GREETING = (
    b"OpenBCI V3 8-16 channel\nOn Board ADS1299 Device ID: 0x3E\nLIS3DH Device ID: 0x33\n"
    b"Firmware: v3.1.2\n$$$"
)


class Cyton(Headset):
    """A `Headset` of eight channels at 250 Hz, whose samples leave as bytes at `port`."""

    def __init__(self, port, montage, background_uv):
        assert (len(montage.labels), montage.rate_hz) == (8, RATE_HZ)
        self.dongle = PseudoTerminal(port)
        self.commands = b""
        """All that it has been sent."""
        self.reset_s = 0.7
        """How long the firmware's reset takes."""
        self._streaming, self._number, self._awake_s, self._first_s = False, 0, math.inf, 0.0
        super().__init__(montage, background_uv, samples_per_push=2)

    def switch_on(self):
        with self._lock:
            self.dongle.plug()

    def switch_off(self):
        """With the dongle pulled out."""
        with self._lock:
            self.dongle.unplug()
            self._streaming = False

    def pump(self, now_s):
        with self._lock:
            if now_s >= self._awake_s:
                self._awake_s = math.inf
                self.dongle.write(_GREETING)
            if self._awake_s == math.inf:
                for command in self.dongle.read():
                    self._obey(bytes([command]), now_s)
        return super().pump(now_s)

    def _obey(self, command, now_s):
        self.commands += command
        if command == b"v":
            self._streaming, self._awake_s = False, now_s + self.reset_s
        elif command == b"d" and not self._streaming:
            self.dongle.write(b"updating channel settings to default$$$")
        elif command in b"bs":
            self._streaming, self._number, self._first_s = command == b"b", 0, now_s + _RADIO_S

    def _push(self, data_uv, late_s, now_s):
        if not self._streaming or now_s < self._first_s:
            return
        for sample in np.clip(np.rint(data_uv.T / _STEP_UV), -(2**23), 2**23 - 1):
            channels = b"".join(int(one).to_bytes(3, "big", signed=True) for one in sample)
            self.dongle.write(bytes([0xA0, self._number]) + channels + bytes(6) + b"\xc0")
            self._number = (self._number + 1) % 256
