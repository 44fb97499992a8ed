"""Chooses one person's gesture channels and settings, or finds that they must not drive.

Every choice is then tried with the live detector, on the same cues.
"""

from dataclasses import dataclass

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.gestures.detector import GestureDetector, check_rate
from mi_bci_nodes.gestures.hold import ARM_OVER_REST
from mi_bci_nodes.gestures.reading import Gesture, SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.gestures.tuning.blink import BlinkTuning, tune_blink, were_seen
from mi_bci_nodes.gestures.tuning.clench import tune_brows, tune_clench
from mi_bci_nodes.gestures.tuning.cues import FEWEST_CUES, Cues
from mi_bci_nodes.gestures.tuning.rehearsal import count, rehearse

_CLENCHES_HEARD = 0.9
_FALSE_STOPS_PER_S = 2 / 60


@dataclass(frozen=True)
class GestureCalibration:
    settings: GestureSettings
    unfit_reason: str
    """Why this person must not drive, and what to try. Empty if they may."""
    notes: tuple[str, ...]
    """What was found, to be shown to the person."""
    clench_contrast: float = 0.0
    """How many times their resting muscle the weaker clenches reach, on two channels."""
    blink_contrast: float | None = None
    """How many times their natural look-alikes the weaker blinks reach, if they were learnt."""
    failure: Cause | None = None
    """What makes them unfit."""

    @property
    def fit_to_drive(self) -> bool:
        return not self.unfit_reason

    @property
    def restless_eyes(self) -> bool:
        """What makes them unfit is their blinks, which therapy does without."""
        return bool(self.failure and self.failure.code in (Code.BLINK_UNSEEN, Code.BLINK_UNCLEAR))


@dataclass(frozen=True)
class ClenchVerdict:
    settings: GestureSettings
    failure: Cause | None
    notes: tuple[str, str]
    """What was found, and what tells the clench from raised eyebrows."""
    contrast: float
    armed: int


def calibrate_gestures(recording: Recording) -> GestureCalibration:
    """From a recording with `rest`, `clench` and `blink` events."""
    check_rate(recording.montage.rate_hz)
    cues = Cues.cut(recording)
    clench = judge_clench(cues, GestureSettings())
    settings, failure, blink = clench.settings, clench.failure, None
    if len(cues.blinks) >= FEWEST_CUES:
        blink = tune_blink(cues, settings, "double") or tune_blink(cues, settings, "single")
        if not (blink or failure):
            failure = Cause(Code.BLINK_UNCLEAR if were_seen(cues, settings) else Code.BLINK_UNSEEN)
    settings = blink.settings if blink else settings
    found = f"{clench.notes[0]} " if clench.failure else ""
    unfit = f"This person must not drive. {found}{failure} Then calibrate again." if failure else ""
    limits = GestureDetector(cues.montage, settings).limits
    notes = (*clench.notes, *limits, _blink_note(cues, blink))
    return GestureCalibration(
        settings, unfit, notes, clench.contrast, blink.contrast if blink else None, failure
    )


def judge_clench(cues: Cues, base: GestureSettings) -> ClenchVerdict:
    clench = tune_clench(cues, base)
    settings, brow_note = tune_brows(cues, clench.settings)
    rest, trials = rehearse(cues, settings, cues.clenches)
    heard, armed = count(trials, Gesture.CLENCH), count(trials, Gesture.LONG_CLENCH)
    faulty = [one for one in rest if one.fault not in (SignalFault.NONE, SignalFault.SETTLING)]
    faults = sorted({one.fault.name.lower() for one in faulty})
    false_stops = count(rest, Gesture.CLENCH)
    contrasts = ", ".join(f"{one:.1f} on {label}" for label, one in clench.contrasts.items())
    found = (
        f"The clench is this many times the resting level: {contrasts}. "
        f"{heard} of {len(trials)} stopped, {armed} were held long enough to arm, "
        f"and {cues.rest_s:.0f} s of rest gave {false_stops} false stops"
        + "".join(f" and a {fault} fault" for fault in faults)
        + "."
    )
    poor = [label for label, one in clench.contrasts.items() if one < ARM_OVER_REST]
    failure = None
    if clench.contrast < ARM_OVER_REST:
        everywhere = len(poor) == len(clench.contrasts)
        failure = Cause(Code.CLENCH_FAINT if everywhere else Code.ELECTRODE_DEAF, ", ".join(poor))
    elif faulty:
        failure = faulty[0].complaint
    elif false_stops > max(1, _FALSE_STOPS_PER_S * cues.rest_s):
        failure = Cause(Code.ELECTRODE_NOISY, ", ".join(clench.contrasts))
    elif heard < _CLENCHES_HEARD * len(trials):
        failure = Cause(Code.CLENCH_FAINT, ", ".join(clench.contrasts))
    return ClenchVerdict(settings, failure, (found, brow_note), clench.contrast, armed)


def _blink_note(cues: Cues, blink: BlinkTuning | None) -> str:
    if len(cues.blinks) < FEWEST_CUES:
        return "There were too few `blink` cues, so the blink is left to the gesture check."
    if not blink:
        return "No deliberate blink could be learnt, so this serves for therapy, but not to drive."
    return (
        f"Forward is a {blink.settings.blink_gesture} blink on {blink.settings.blink_channel}: "
        f"{blink.found} of {len(cues.blinks)} were found, and none in rest. The weaker ones are "
        f"{blink.contrast:.1f} times anything like them in rest."
    )
