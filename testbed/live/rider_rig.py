"""A rider who watches the supervisor's status, and does as the test says by EEG alone."""

import contextlib
import math
import re
import time

from mi_bci_nodes.causes import sentence
from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.eeg import to_gestures
from mi_bci_nodes.nodes.messages.status import to_record
from testbed.live.rig import PATIENCE_S, Rig, UnaskedStopError, within

_RELAX_S, _HOLD_S, _LET_GO_S = 1.3, 1.3, 0.4


class RiderRig(Rig):
    """For a graph that the test starts, on whatever robot it likes."""

    def __init__(self, headset=None, domain=None, namespace=""):
        super().__init__(headset, domain, namespace)
        self.status, self.status_s = Status(), 0.0
        self.stop_reasons = []
        """Why the rider was disarmed, each time."""
        self._clenched_s = self._blinked_s = self._faulted_s = self._offered_s = -math.inf
        self._last_fault = ""
        self._heard_clenching = False

    def stop_reason(self):
        """For `unless`, while the rider must stay armed."""
        status = self.status
        return "" if status.armed else str(status.reason)

    def clench(self, wave_uv=None, seconds=0.4):
        """A recorded clench, or else a made-up one of this length."""
        if wave_uv is None:
            self.headset.clench(seconds)
        else:
            self.headset.act(self.headset.jaws, wave_uv)
        self.until(lambda: not self.headset.gesturing)
        self._clenched_s = time.monotonic()

    def blink(self):
        self.headset.double_blink()
        self.until(lambda: not self.headset.gesturing)
        self._blinked_s = time.monotonic()

    def try_to_arm(self):
        """Relax the jaw, hold a clench, and let go, whether or not the chair may be armed."""
        time.sleep(max(0.0, self._clenched_s + _RELAX_S - time.monotonic()))
        within(3.0, lambda: not self.status.locked_out)
        self.clench(seconds=_HOLD_S)
        time.sleep(_LET_GO_S)

    def settle(self, fault="^$"):
        """Until no other fault has been shown for as long as a jaw or a control must be let go."""

        def is_calm():
            return re.search(fault, sentence(self.status.fault)) and self._is_still()

        self.until(is_calm, PATIENCE_S)
        self.until(is_calm, lasting_s=_RELAX_S)

    def arm(self):
        self.settle()
        stops, began_s = len(self.stop_reasons), time.monotonic()
        self.try_to_arm()
        if not within(1.0, lambda: self.status.armed):
            if reasons := self.stop_reasons[stops:]:
                raise UnaskedStopError(reasons[0])
            if self._faulted_s > began_s:
                raise UnaskedStopError(self._last_fault)
            raise AssertionError(f"A held clench did not arm. {self.status}")
        # No blink counts until the detector has heard the jaw relax, which noise can delay.
        self.until(lambda: not self._heard_clenching, unless=self.stop_reason)

    def choose(self, command):
        """By scanning. A highlight that is already under way might end before the blink does."""
        before, stopped = self.status.commands, self.stop_reason
        self.until(
            lambda: self.status.highlight is command and time.monotonic() - self._offered_s < 0.4,
            unless=stopped,
        )
        self.rest(0.3, unless=stopped)
        self.blink()
        self.until(lambda: self.status.commands > before or self.status.proposal is command, 5)
        if self.status.commands == before:
            self.rest(0.7, unless=stopped)
            self.blink()
        self.until(lambda: self.status.commands > before, 5, unless=stopped)
        assert self.status.last_command is command, self.status

    def carry_out(self, command):
        self.choose(command)
        self.until(lambda: not self.status.moving, 40, unless=self.stop_reason)
        if reason := self.stop_reason():
            raise UnaskedStopError(reason)

    def _is_still(self):
        return not self.status.moving

    def _connect(self):
        super()._connect()
        self.subscribe(topics.STATUS, self._on_status)
        self.subscribe(topics.GESTURES.from_anyone(), self._on_gestures)

    def _on_gestures(self, joy):
        with contextlib.suppress(ValueError):  # Some tests publish nonsense there.
            self._heard_clenching = to_gestures(joy).clenching

    def _on_status(self, message):
        status = to_record(Status, message)
        if self.status.armed and not status.armed:
            self.stop_reasons.append(str(status.reason))
        if status.highlight is not self.status.highlight:
            self._offered_s = time.monotonic()
        self.status, self.status_s = status, time.monotonic()
        if status.fault:
            self._last_fault, self._faulted_s = str(status.fault), self.status_s
