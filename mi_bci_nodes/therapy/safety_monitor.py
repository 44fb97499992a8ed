"""Everything that must be well for therapy to go on. Safety rules 2, 7 and 9."""

import math

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.eeg.settings import STALE_S
from mi_bci_nodes.gestures.reading import GestureReading
from mi_bci_nodes.safety.emergency_stop import EmergencyStop
from mi_bci_nodes.safety.inputs import Input
from mi_bci_nodes.therapy.device import AT_REST_DEG, DeviceReport, JointAngles, astray

_STALE_MOVING_S = 0.2
"""Leaves 100 ms to notice and to brake."""
_RECORDER_S, _PAGE_S = 1.0, 2.0


class SafetyMonitor:
    """Each kind of movement has its own test, and each test takes in the one before."""

    def __init__(self, e_stop_timeout_s: float = 0.0) -> None:
        self.device = DeviceReport({}, Cause(Code.STARTING))
        self.e_stop = EmergencyStop(e_stop_timeout_s)
        self.outside: Cause | None = None
        """Why the EEG or its intents may be someone else's, or old (safety rules 9 and 11)."""
        self.log_failure = ""
        self._eeg = Input(Cause(Code.EEG_STALE), STALE_S)
        self._decoder = Input(Cause(Code.DECODER_SILENT), 0.6)
        self._recorder = Input(Cause(Code.NOT_SAVED, "EEG", "Its recorder is silent."), _RECORDER_S)
        self._page_s = math.inf
        """When a page last showed the cues. A session that has never had one does without."""

    def on_gestures(self, reading: GestureReading) -> None:
        clench = Cause(Code.JAW_CLENCHED) if reading.clenching else None
        self._eeg.on_message(reading.time_s, reading.complaint or clench)

    def on_imagery(self, window: Imagery) -> None:
        self._decoder.on_message(window.end_s, window.complaint)

    def on_recorder(self, now_s: float) -> None:
        self._recorder.on_message(now_s)

    def on_page(self, now_s: float) -> None:
        self._page_s = now_s

    def against_return(self, now_s: float) -> Cause | None:
        """So little that no other fault can strand a limb (safety rule 8)."""
        return self.e_stop.fault(now_s) or self.device.fault

    def against_check(self, now_s: float, *, moving: bool = True) -> Cause | None:
        return (
            self.against_return(now_s)
            or self.eeg_fault(now_s, moving=moving)
            or self.device.hindrance
            or (Cause(Code.NOT_SAVED, "session", self.log_failure) if self.log_failure else None)
            or self._recorder.fault(now_s)
        )

    def against_trials(self, now_s: float, *, moving: bool) -> Cause | None:
        return (
            self.against_check(now_s, moving=moving)
            or self._decoder.fault(now_s)
            or (Cause(Code.NO_PAGE) if now_s - self._page_s > _PAGE_S else None)
        )

    def eeg_fault(self, now_s: float, *, moving: bool = True) -> Cause | None:
        """Why a clench might go unheard."""
        self._eeg.timeout_s = _STALE_MOVING_S if moving else STALE_S
        return self._eeg.fault(now_s) or self.outside

    def clench(self, now_s: float) -> Cause | None:
        """One that is being heard now."""
        fault = self.eeg_fault(now_s)
        return fault if fault and fault.code is Code.JAW_CLENCHED else None

    def astray(self, wanted: JointAngles, tolerance_deg: float = AT_REST_DEG) -> bool:
        return astray(self.device.pose, wanted, tolerance_deg)
