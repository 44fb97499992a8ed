"""The detectors on one fitting of the headset, which begins with the gesture check (rule 3)."""

import json
import math
from dataclasses import asdict, dataclass, replace

from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.gestures.check import GestureCheck
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.reading import Asking, GestureReading, SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.validation import schema
from mi_bci_nodes.validation.errors import InputError

UNHEARD_S = 20.0
"""After so long with no sound EEG, the headset may have been off. A node restarts sooner."""
NO_CONTACT_S = 10.0
"""After so long without contact it has been, or an electrode is not where it was."""
_NO_CONTACT = (SignalFault.FLAT, SignalFault.RAILED, SignalFault.NOT_FINITE, SignalFault.LIFTED)
KEPT_AS = "gesture_check"
"""The name of a `PassedCheck` in the state that outlasts a restart."""
_VERSION = 1


@dataclass(frozen=True)
class PassedCheck:
    """What outlasts the gesture node."""

    settings: GestureSettings
    heard_s: float
    """When the EEG was last sound."""

    def to_text(self) -> str:
        return json.dumps({"version": _VERSION, **asdict(self)})

    @classmethod
    def from_text(cls, text: str) -> "PassedCheck | None":
        """None if it is not one, so that the check is taken again."""
        fields = {
            "version": schema.number(whole=True),
            "settings": GestureSettings.stored(),
            "heard_s": schema.number(),
        }
        try:
            stored = schema.checked(json.loads(text), schema.record(fields))
        except (ValueError, InputError):
            return None
        return cls(stored["settings"], stored["heard_s"]) if stored["version"] == _VERSION else None


class Fitting:
    """Until the check has passed, each reading says what it asks for. Clenches stop meanwhile.

    Its times must be of a clock that runs on while the computer is suspended.
    """

    def __init__(
        self,
        montage: Montage,
        configured: GestureSettings,
        *,
        blinks: bool,
        passed: PassedCheck | None = None,
    ) -> None:
        self._montage, self._configured = montage, configured
        self._settings = passed.settings if passed else configured
        self._detector = GestureDetector(montage, self._settings)
        self.notes = self._detector.notes
        self._blinks = blinks and bool(self._detector.blink_channel)
        self._heard_s = passed.heard_s if passed else math.inf
        self._loose_s = math.inf
        self._check: GestureCheck | None = None
        self._asking: Asking | None = None
        if not passed:
            self.check_again()

    @property
    def passed(self) -> PassedCheck | None:
        return None if self._check else PassedCheck(self._settings, self._heard_s)

    def check_again(self) -> None:
        self._check = GestureCheck(self._montage, self._configured, blinks=self._blinks)

    def push(self, chunk: Chunk, now_s: float) -> GestureReading:
        reading = self._detector.push(chunk)
        if self._has_been_off(reading.fault, now_s):
            self.check_again()
        if self._check:
            progress = self._check.push(chunk)
            if progress.settings:
                self._check, self._settings = None, progress.settings
                self._detector = GestureDetector(self._montage, self._settings)
            else:
                trouble = reading.complaint if reading.fault in _NO_CONTACT else None
                self._asking = Asking(progress.cue, progress.seen, progress.failure or trouble)
        elif reading.fault is not SignalFault.SETTLING:
            self._asking = None  # Not sooner, or passing would be told as a fault.
        return replace(reading, asking=self._asking) if self._asking else reading

    def _has_been_off(self, fault: SignalFault, now_s: float) -> bool:
        self._loose_s = min(self._loose_s, now_s) if fault in _NO_CONTACT else math.inf
        was_off = now_s - self._heard_s > UNHEARD_S or now_s - self._loose_s > NO_CONTACT_S
        if was_off:
            self._loose_s = math.inf
        # Noise is judged by thresholds that a check under way is about to replace.
        if was_off or self._check or fault is SignalFault.NONE:
            self._heard_s = now_s
        return was_off
