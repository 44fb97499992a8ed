import shutil

import numpy as np
import pytest

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import BadSpan
from mi_bci_nodes.validation.errors import InputError
from test.eeg.formats.writers import EEG_UV, cues_of, eeglab, samples_of


@pytest.fixture
def path(tmp_path):
    return tmp_path / "a.set"


def test_epochs_are_joined_with_breaks(reread):
    recording = reread(eeglab, 2)
    np.testing.assert_allclose(samples_of(recording), EEG_UV, atol=1e-3)
    assert (recording.breaks, cues_of(recording)) == ((500,), [("left", 0.0), ("left", 2.0)])


def test_samples_beside_the_set_are_read_even_after_a_renaming_unless_cut_short(path):
    eeglab(path, fdt=True)
    samples = path.with_suffix(".fdt")
    for name in (samples, shutil.copy(path, path.with_name("b.mat"))):
        np.testing.assert_allclose(samples_of(read_recording(name)), EEG_UV, atol=1e-3)
    samples.write_bytes(samples.read_bytes()[:-24])
    with pytest.raises(InputError, match="truncated"):
        read_recording(path)


def events(*rows):
    return np.array(list(rows), [("type", object), ("latency", float)])


def test_numbers_name_events_and_minus_99_is_a_boundary(reread):
    recording = reread(eeglab, 1, event=events((769.0, 251), (-99.0, 501), (2.5, 751)))
    assert (cues_of(recording), recording.breaks) == ([("769", 1.0), ("2.5", 3.0)], (500,))


def test_each_event_of_an_epoch_is_kept_but_not_the_cue_of_the_next(reread):
    listed = events(("cross", 26), (769.0, 126), (770.0, 476), ("cross", 526), (770.0, 626))
    recording = reread(eeglab, 2, event=listed, xmin=-0.5, xmax=1.496)
    assert cues_of(recording) == [("cross", 0.1), ("769", 0.5), ("cross", 2.1), ("770", 2.5)]
    assert recording.events[1].duration_s == 1.5


def test_an_epoch_marked_for_rejection_is_a_bad_span(reread):
    recording = reread(eeglab, 4, reject={"rejmanual": [0, 0, 1, 0], "rejjp": []})
    assert recording.bad_spans == (BadSpan(500, 750, "rejected epoch"),)


@pytest.mark.parametrize(
    ("claim", "cause"),
    [
        ({"nbchan": 3e9}, "limit is 1024"),
        ({"pnts": 1e12}, "limit for"),
        ({"pnts": 1e6}, "truncated"),
    ],
)
def test_what_a_set_claims_is_checked_before_it_is_allocated(reread, claim, cause):
    with pytest.raises(InputError, match=cause):
        reread(eeglab, 2, fdt=True, **claim)
