"""`mi-bci calibrate --from`: a calibration from a recording, with no headset and no page."""

from collections.abc import Iterator
from contextlib import closing
from dataclasses import replace

from mi_bci_nodes.calibration.conclusion import Conclusion, conclude
from mi_bci_nodes.calibration.request import CalibrationRequest
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.trials import parse_event_map, require_trials
from mi_bci_nodes.eeg.recording import Event, Recording
from mi_bci_nodes.eeg.writing import RecordingWriter
from mi_bci_nodes.gestures.calibration import calibrate_gestures
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import Profile
from mi_bci_nodes.validation.errors import InputError

_GESTURE_EVENTS = ("rest", "clench", "blink", "double_blink")
_NEEDS_NO_HEADSET = ("paradigm", "starter")


def calibrate_from_file(
    request: CalibrationRequest, recording: Recording, event_names: str | None
) -> Conclusion:
    """The profile keeps a copy of the recording. `event_names` is as `--events` takes it."""
    profile, options = Profile(request.profile), TrainOptions(decoder=request.decoder)
    plan = Plan(**{name: one for name, one in request.plan.items() if name in _NEEDS_NO_HEADSET})
    origin = "simulated" if recording.synthetic else "headset"
    profile.check_origin(origin)
    gestures = calibrate_gestures(recording)
    events = [*_gesture_events(recording), *_trial_events(recording, plan, event_names)]
    with profile.all_or_nothing(plan) as session:
        with closing(RecordingWriter(session.new_recording(), recording.montage, origin)) as writer:
            _copy(recording, events, writer)
        for note in gestures.notes:
            print(note)
        conclusion = conclude(session, gestures, origin, options, print)
    print(conclusion.summary)
    return conclusion


def _gesture_events(recording: Recording) -> Iterator[Event]:
    for event in recording.events:
        if (name := event.name.strip().lower()) in _GESTURE_EVENTS:
            yield replace(event, name=name.removeprefix("double_"))


def _trial_events(recording: Recording, plan: Plan, events: str | None) -> list[Event]:
    """Under the names of the plan's cues, as if they had been recorded by it."""
    if not plan.cues:
        return []
    cues = {label: cue for cue, label in plan.event_map.items()} | {"rest": "rest"}
    event_map = parse_event_map(events)
    if not event_map and {event.name for event in recording.events} >= set(plan.cues):
        event_map = plan.event_map
    try:
        [trials] = require_trials([recording], event_map)
    except InputError as error:
        raise InputError(f"{error} For gestures alone, give --paradigm none.") from error
    rate_hz = recording.montage.rate_hz
    return [
        Event(cues[trial.label], trial.first / rate_hz, (trial.last - trial.first) / rate_hz)
        for trial in trials
        if trial.label in cues
    ]


def _copy(recording: Recording, events: list[Event], writer: RecordingWriter) -> None:
    """What is bad is left out, and each event moves up with its samples."""
    rate_hz = recording.montage.rate_hz
    by_start = {(round(event.onset_s * rate_hz), event.name): event for event in events[::-1]}
    for first, last in recording.good_spans():
        shift_s = (writer.samples - first) / rate_hz
        for index, chunk in enumerate(recording.crop(first, last).chunks()):
            writer.append(replace(chunk, after_gap=index == 0))
        inside = (one for (at, _), one in sorted(by_start.items()) if first <= at < last)
        writer.mark([replace(one, onset_s=one.onset_s + shift_s) for one in inside])
