"""Finding clenches, blinks and turns in a recording."""

import mne

from mi_bci_nodes.api.models import as_model
from mi_bci_nodes.api.recordings import Data, File, as_annotations, as_recording, warn
from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.driving.replay import Replay
from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.launching.resolve import Sources


def detect_gestures(
    data: Data,
    model: Model | File | None = None,
    *,
    profile: str | None = None,
    clench_channel: str = "",
    blink_channel: str = "",
) -> mne.Annotations:
    """Run the live detectors over a recording, as `mi-bci replay` does.

    Each annotation is at the moment of decision, in seconds from the first sample: `clench`,
    `long_clench`, `blink`, with a model `left` and `right`, and faults such as `fault/flat`.
    `profile` names the person whose calibrated gestures to use.
    """
    options = {
        "gestures.clench_channel": clench_channel or None,
        "gestures.blink_channel": blink_channel or None,
    }
    settings = Sources(profile=profile, options=options).resolve().gestures
    recording = as_recording(data).without_bad_channels()
    replay = Replay(recording, settings, None if model is None else as_model(model))
    warn(recording.name, replay.notes)
    faults = [(time_s, f"fault/{kind}") for time_s, kind, _ in replay.faults]
    return as_annotations([Event(kind, time_s) for time_s, kind in (*replay.events, *faults)])
