"""Everything that must be well for therapy to go on. Safety rules 2, 7 and 9."""

from mi_bci_nodes.control.inputs import Input
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.eeg.settings import STALE_S
from mi_bci_nodes.gestures.reading import GestureReading
from mi_bci_nodes.rehab.device import DeviceReport, JointAngles

CLENCH = "Halted by a clench."
JAW_CLENCHED = "The jaw is clenched."
_STALE_MOVING_S = 0.2
"""Leaves 100 ms to notice and to brake."""
AT_REST_DEG = 3.0


class SafetyMonitor:
    def __init__(self) -> None:
        self.device = DeviceReport({}, "The device has not been heard.")
        self.second_source = ""
        """A fault, if the EEG or its intents may be someone else's (safety rule 11)."""
        self._eeg = Input("There is no fresh EEG (intent/gestures).", STALE_S)
        self._decoder = Input("The decoder is silent (intent/imagery).", 0.6)

    def on_gestures(self, reading: GestureReading) -> None:
        clenched = JAW_CLENCHED if reading.clenching else ""
        self._eeg.on_message(reading.time_s, reading.fault.complaint or clenched)

    def on_imagery(self, window: Imagery) -> None:
        self._decoder.on_message(window.end_s, window.complaint)

    def eeg_fault(self, now_s: float, *, moving: bool) -> str:
        """Why a clench might go unheard."""
        self._eeg.timeout_s = _STALE_MOVING_S if moving else STALE_S
        return self._eeg.fault(now_s) or self.second_source

    def fault(self, now_s: float, *, moving: bool) -> str:
        return (
            self.device.fault or self.eeg_fault(now_s, moving=moving) or self._decoder.fault(now_s)
        )

    def astray(self, wanted: JointAngles, tolerance_deg: float = AT_REST_DEG) -> str:
        """The first joint that is not where it should be."""
        pose = self.device.pose
        far = (
            name for name in pose.keys() & wanted if abs(pose[name] - wanted[name]) > tolerance_deg
        )
        return min(far, default="")
