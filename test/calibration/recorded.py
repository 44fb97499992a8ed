"""Writes synthetic trials into a calibration's folder, as the presenter would."""

from dataclasses import replace

from mi_bci_nodes.eeg.writing import RecordingWriter
from test.decoding.rhythms import calibration


def record(path, trials, swapped=False, **options):
    """With `swapped`, the person imagines the other hand."""
    recording = calibration(trials, **options)
    cues = ("right_hand", "left_hand") if swapped else ("left_hand", "right_hand")
    names = dict(zip(("left", "right"), cues, strict=True))
    writer = RecordingWriter(path, recording.montage, "simulated")
    for chunk in recording.chunks(60):
        writer.append(chunk)
    writer.mark([replace(event, name=names[event.name]) for event in recording.events])
    writer.close()
    return recording
