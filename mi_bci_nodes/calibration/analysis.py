"""From a calibration's recordings to a person's thresholds, model and verdict."""

from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from enum import Enum
from pathlib import Path

import numpy as np

from mi_bci_nodes.calibration.steps import GESTURES
from mi_bci_nodes.calibration.stopping import is_clearly_unfit
from mi_bci_nodes.calibration.timeline import REDONE
from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.preprocessing.alignment import inverse_root
from mi_bci_nodes.decoding.training.trainer import train
from mi_bci_nodes.decoding.training.windowing import with_reference
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Event, Recording, joined
from mi_bci_nodes.gestures.calibration import GestureCalibration, calibrate_gestures
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import CalibrationSession
from mi_bci_nodes.validation.errors import InputError

_HOPELESS_ACCURACY = 0.6
_ENOUGH_TRIALS = 60
_MOST_TRIALS = 180


class Verdict(Enum):
    READY = "Ready to drive"
    RECORD_MORE = "Record more"
    SCANNING = "Use scanning"
    MUST_NOT_DRIVE = "Must not drive"


def recorded(session: CalibrationSession) -> list[Recording]:
    """The parts that hold a finished step, each up to the end of its last."""
    return [read_part(path) for path in session.recordings() if _has_events(path)]


def read_part(path: Path) -> Recording:
    """Up to the end of its last finished step."""
    part = read_recording(path)
    return _between(part, 0.0, _end_s(part))


def count_events(recordings: Sequence[Recording]) -> Counter[str]:
    """Without the steps that were done again."""
    return Counter(
        event.name
        for recording in recordings
        for event in recording.events
        if event.name != REDONE and not _was_redone(event, recording)
    )


def tune_gestures(recordings: Sequence[Recording]) -> GestureCalibration:
    whole = joined(recordings)
    return calibrate_gestures(_between(whole, 0.0, _end_s(whole, GESTURES)))


def fit_decoder(
    recordings: Sequence[Recording],
    plan: Plan,
    options: TrainOptions,
    progress: Callable[[str], None] = lambda _: None,
) -> Model:
    starter = plan.uses_starter and options.starter
    options = replace(options, event_map=plan.event_map, starter=starter)
    return train(with_imagery(recordings, plan), options, progress)


def with_imagery(recordings: Sequence[Recording], plan: Plan) -> list[Recording]:
    return [one for one in recordings if any(event.name in plan.cues for event in one.events)]


def judge(model: Model) -> Verdict:
    """More trials help when there are few, or when there is some signal to learn from."""
    if model.fit_to_drive:
        return Verdict.READY
    trials = model.validation.trials if model.validation else 0
    classes = len(model.classes) - 1
    if model.validation and classes == 2 and is_clearly_unfit(model.validation.correct, trials):
        return Verdict.SCANNING
    promising = model.accuracy >= _HOPELESS_ACCURACY * 2 / max(2, classes)
    if trials < _ENOUGH_TRIALS or (promising and trials < _MOST_TRIALS):
        return Verdict.RECORD_MORE
    return Verdict.SCANNING


def realigned(model: Model, calibration: Sequence[Recording], today: Recording) -> Model:
    """Move the model's reference as rest has moved since calibration.

    The reference mixes rest with imagery, so today's rest cannot simply take its place.
    """
    spec = model.front_end
    if spec.reference is None:
        raise InputError(f"The decoder {model.decoder} keeps no reference that could be moved.")
    whole = joined(calibration)
    opening_s = min(event.onset_s for event in whole.events if event.name in GESTURES)
    then, now = (
        with_reference(spec, [_rest_before(recording, end_s)]).reference
        for recording, end_s in ((whole, opening_s), (today, today.duration_s))
    )
    assert then is not None
    assert now is not None
    shift = np.linalg.inv(inverse_root(now)) @ inverse_root(then)
    reference = shift @ spec.reference @ shift.swapaxes(-1, -2)
    return replace(model, front_end=replace(spec, reference=reference))


def _was_redone(event: Event, recording: Recording) -> bool:
    middle = (event.onset_s + event.duration_s / 2) * recording.montage.rate_hz
    spans = (span for span in recording.bad_spans if span.reason == REDONE)
    return any(span.first <= middle < span.last for span in spans)


def _rest_before(recording: Recording, end_s: float) -> Recording:
    rests = [one for one in recording.events if one.name == "rest" and one.onset_s < end_s]
    return joined([_between(recording, one.onset_s, one.onset_s + one.duration_s) for one in rests])


def _has_events(header: Path) -> bool:
    """A part that was cut off before its first step may be too short to open."""
    markers = header.with_suffix(".vmrk")
    return not markers.is_file() or b"=Comment," in markers.read_bytes()


def _end_s(recording: Recording, names: Sequence[str] = ()) -> float:
    events = (event for event in recording.events if not names or event.name in names)
    return max((event.onset_s + event.duration_s for event in events), default=0.0)


def _between(recording: Recording, start_s: float, end_s: float) -> Recording:
    rate_hz = recording.montage.rate_hz
    return recording.crop(round(start_s * rate_hz), min(round(end_s * rate_hz), recording.samples))
