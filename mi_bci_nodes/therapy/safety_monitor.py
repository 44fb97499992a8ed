"""Everything that must be well for therapy to go on. Safety rules 2, 7 and 9."""

import math

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.eeg.settings import STALE_S
from mi_bci_nodes.gestures.reading import Asking, GestureReading
from mi_bci_nodes.safety.emergency_stop import EmergencyStop
from mi_bci_nodes.safety.inputs import Input
from mi_bci_nodes.safety.page_watch import PageWatch
from mi_bci_nodes.therapy.device import AT_REST_DEG, DeviceReport, JointAngles, astray

_STALE_MOVING_S = 0.2
"""Leaves 100 ms to notice and to brake."""
_RECORDER_S = 1.0
_SAME_FAULT_S = 1.0
"""A fault that comes back within this time is no news."""
_AFTER_EEG_S = 3.0
"""For the decoder and the recorder to speak again, once there is EEG."""


class SafetyMonitor:
    """Each kind of movement has its own test, and each test takes in the one before."""

    def __init__(self, e_stop_timeout_s: float = 0.0) -> None:
        self.device = DeviceReport({}, Cause(Code.STARTING))
        self.e_stop = EmergencyStop(e_stop_timeout_s)
        self.outside: Cause | None = None
        """Why the EEG or its intents may be someone else's, or old (safety rules 9 and 11)."""
        self.log_failure = ""
        self.gesture_check: Asking | None = Asking()
        """None once it has passed."""
        self._eeg = Input(Cause(Code.EEG_STALE), STALE_S)
        self._decoder = Input(Cause(Code.DECODER_SILENT), 0.6)
        self._recorder = Input(Cause(Code.NOT_SAVED, "EEG", "Its recorder is silent."), _RECORDER_S)
        self.page = PageWatch()
        self._stood_s: dict[Code, float] = {}
        self._asked_s = 0.0

    def on_gestures(self, reading: GestureReading) -> None:
        self.gesture_check = reading.asking
        clench = Cause(Code.JAW_CLENCHED) if reading.clenching else None
        self._eeg.on_message(reading.time_s, reading.complaint or clench)

    def on_imagery(self, window: Imagery) -> None:
        unlike = Cause(Code.UNLIKE_CALIBRATION) if window.unlike else None
        self._decoder.on_message(window.end_s, window.complaint or unlike)

    def on_recorder(self, now_s: float) -> None:
        self._recorder.on_message(now_s)

    def against_return(self, now_s: float) -> Cause | None:
        """So little that no other fault can strand a limb (safety rule 8)."""
        return self.e_stop.fault(now_s) or self.device.fault

    def against_check(self, now_s: float, *, moving: bool = True) -> Cause | None:
        asking = self.asking(now_s)
        return (
            self.against_return(now_s)
            or (asking.cause if asking else None)
            or self.eeg_fault(now_s, moving=moving)
            or self.device.doubt
            or self.device.hindrance
            or self._log_fault()
            or self._recorder.fault(now_s)
        )

    def against_trials(self, now_s: float, *, moving: bool) -> Cause | None:
        return (
            self.against_check(now_s, moving=moving)
            or self._decoder.fault(now_s)
            or self._page_fault(now_s)
        )

    def new_faults(self, now_s: float) -> list[Cause]:
        """Those that have begun since the last call, also behind a graver one."""
        device, eeg = self.device, self._eeg.fault(now_s)
        faults = [self.e_stop.fault(now_s), device.fault, device.doubt, device.hindrance]
        faults += [None if eeg and eeg.code is Code.JAW_CLENCHED else eeg, self.outside]
        faults += [self._log_fault(), self._page_fault(now_s)]
        news = [one for one in faults if one and self.is_news(one, now_s)]
        if now_s - self._stood_s.get(Code.EEG_STALE, -math.inf) > _AFTER_EEG_S:
            faults = [self._recorder.fault(now_s), self._decoder.fault(now_s)]
            news += [one for one in faults if one and self.is_news(one, now_s)]
        self._asked_s = now_s
        return news

    def is_news(self, cause: Cause, now_s: float) -> bool:
        """From now on it is none, for as long as it stands."""
        stood_s, self._stood_s[cause.code] = self._stood_s.get(cause.code, -math.inf), now_s
        return self._asked_s - stood_s > _SAME_FAULT_S

    def eeg_fault(self, now_s: float, *, moving: bool = True) -> Cause | None:
        """Why a clench might go unheard."""
        is_stale = moving and now_s - self._eeg.heard_s > _STALE_MOVING_S
        return self._eeg.silent if is_stale else self._eeg.fault(now_s) or self.outside

    def asking(self, now_s: float) -> Asking | None:
        """What to ask the patient for now. Without EEG, its lack is what stands in the way."""
        return None if self._eeg.is_silent(now_s) else self.gesture_check

    def clench(self, now_s: float) -> Cause | None:
        """One that is being heard now."""
        fault = self.eeg_fault(now_s)
        return fault if fault and fault.code is Code.JAW_CLENCHED else None

    def astray(self, wanted: JointAngles, tolerance_deg: float = AT_REST_DEG) -> bool:
        return astray(self.device.pose, wanted, tolerance_deg)

    def _log_fault(self) -> Cause | None:
        return Cause(Code.NOT_SAVED, "session", self.log_failure) if self.log_failure else None

    def _page_fault(self, now_s: float) -> Cause | None:
        return Cause(Code.NO_PAGE) if self.page.is_gone(now_s) else None
