"""What holds for every binary format."""

from functools import partial

import numpy as np
import pytest

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.validation.errors import InputError
from test.eeg.formats import writers
from test.eeg.formats.writers import CUES, EEG_UV, LABELS, RATE_HZ, cues_of, samples_of

WRITERS = {
    "a.fif": writers.fif,
    "a.edf": writers.edf,
    "a.bdf": writers.bdf,
    "version1.gdf": writers.gdf,
    "version2.gdf": partial(writers.gdf, version=2.2),
    "third_header.gdf": partial(writers.gdf, version=2.51, third_header=True),
    "16bit.cnt": writers.neuroscan,
    "32bit.cnt": partial(writers.neuroscan, dtype="<i4"),
    "32bit_fine.cnt": partial(writers.neuroscan, dtype="<i4", steps_per_uv=10_000),
    "a.set": writers.eeglab,
    "a.xdf": writers.xdf,
}


@pytest.fixture(params=WRITERS)
def path(request, tmp_path):
    WRITERS[request.param](tmp_path / request.param)
    return tmp_path / request.param


def test_what_was_written_is_read_back(path):
    recording = read_recording(path)
    assert (recording.montage.labels, recording.montage.rate_hz) == (LABELS, RATE_HZ)
    np.testing.assert_allclose(samples_of(recording), EEG_UV, atol=1e-3)
    assert cues_of(recording) == CUES
    assert {type(e.onset_s) for e in recording.events} == {float}
    assert {type(e.duration_s) for e in recording.events} == {float}
    assert (recording.breaks, recording.warnings, recording.synthetic) == ((), (), False)


def test_the_format_is_told_by_content(path):
    renamed = path.rename(path.with_name("RECORDING.TXT"))
    assert read_recording(renamed).samples == 1000


@pytest.mark.parametrize("kept", [0.001, 0.05, 0.5, 0.97])
def test_a_truncated_file_is_never_silently_read_as_a_short_one(path, kept):
    content = path.read_bytes()
    path.write_bytes(content[: max(int(len(content) * kept), 16)])
    if path.suffix == ".xdf" and kept > 0.9:  # It promises no length, and some EEG is left.
        assert "truncated" in read_recording(path).warnings[0]
    else:
        with pytest.raises(InputError, match=f"{path.name}.*truncated"):
            read_recording(path)


def test_garbled_bytes_give_a_recording_or_a_message_and_nothing_else(path):
    content, random = path.read_bytes(), np.random.default_rng(0)
    refused = 0
    for start in range(0, 1200, 100):
        path.write_bytes(content[:start] + random.bytes(100) + content[start + 100 :])
        try:
            samples_of(read_recording(path))
        except InputError:
            refused += 1
    assert refused
