import contextlib
import resource

import numpy as np
import pytest

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Event
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.eeg.writing import RecordingWriter
from mi_bci_nodes.validation.errors import InputError

MONTAGE = Montage(("F8", "Ohr, links", "C3"), 300.0)
DATA = np.random.default_rng(0).normal(4200, 10, (3, 600)).astype(np.float32).astype(float)
CUE = Event("left_hand", 0.5, 1.0)


@pytest.fixture
def writer(tmp_path):
    with contextlib.closing(RecordingWriter(tmp_path / "a.vhdr", MONTAGE, "simulated")) as writer:
        writer.append(Chunk(DATA, 0.0))
        writer.mark([CUE])
        yield writer


def test_an_open_recording_reads_back_whole(writer):
    writer.append(Chunk(DATA, 9.0, after_gap=True))
    recording = read_recording(writer.path)
    assert recording.montage == MONTAGE
    assert (recording.events, recording.breaks, recording.synthetic) == ((CUE,), (600,), True)
    np.testing.assert_allclose(recording.read(600, 1200), DATA, rtol=1e-12)


def test_a_write_that_runs_out_of_room_loses_nothing_that_was_saved(writer):
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (DATA.size * 4 + 1001, limits[1]))
    try:
        with pytest.raises(InputError, match=r"Cannot write .*a\.vhdr"):
            writer.append(Chunk(DATA, 2.0))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    recording = read_recording(writer.path)
    assert (recording.samples, recording.events, recording.warnings) == (600, (CUE,), ())


def test_a_recording_is_never_overwritten(writer):
    with pytest.raises(InputError, match="never overwritten"):
        RecordingWriter(writer.path, MONTAGE, "headset")
