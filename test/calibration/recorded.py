"""Writes synthetic trials into a calibration's folder, as the presenter would."""

from dataclasses import replace

import numpy as np

from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.eeg.samples import Chunk
from mi_bci_nodes.eeg.writing import RecordingWriter
from mi_bci_nodes.sim.riders.eeg_clips import Clip
from mi_bci_nodes.sim.riders.eeg_generator import EegGenerator
from mi_bci_nodes.sim.riders.rider_data import synthetic_clips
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


def record_simulated(path, cues):
    """The rider of `--simulate`, without the wait."""
    rider = EegGenerator(synthetic_clips(2 * len(cues) + 20), np.random.default_rng(0))
    writer = RecordingWriter(path, rider.montage, "simulated")
    for name in (name for cue in cues for name in ("rest", cue)):
        onset_s = rider.now_s
        rider.imagine(Clip(name.removesuffix("_hand")))
        writer.append(Chunk(rider.produce_until(onset_s + 2), onset_s))
        writer.mark([Event(name, onset_s, 2)])
    writer.close()
