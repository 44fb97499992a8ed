from dataclasses import replace

import numpy as np
import pytest

from mi_bci_nodes.eeg.recording import Event, Recording, joined
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.errors import InputError

MONTAGE = Montage(("C3", "C4"), 10.0)
DATA = np.arange(200.0).reshape(2, 100)
EVENTS = [Event("a", 1.0), Event("b", 4.5, 2.0), Event("c", 8.0)]
BROKEN = replace(Recording.from_array("x", MONTAGE, DATA, EVENTS), breaks=(50,))


def test_no_chunk_reaches_across_a_break():
    chunks = list(BROKEN.chunks(3.0))
    assert [(c.start_s, c.after_gap) for c in chunks] == [
        (0, False),
        (3, False),
        (5, True),
        (8, False),
    ]
    np.testing.assert_array_equal(np.hstack([chunk.data_uv for chunk in chunks]), DATA)


def test_a_crop_shifts_events_and_breaks_and_reads_nothing_beyond_itself():
    cropped = BROKEN.crop(40, 80)
    assert (cropped.events, cropped.breaks) == ((Event("b", 0.5, 2.0),), (10,))
    np.testing.assert_array_equal(cropped.read(0, 999), DATA[:, 40:80])


def test_the_deviation_survives_an_offset_and_missing_values():
    data = 1e6 + np.random.default_rng(0).standard_normal((2, 1000))
    data[0, :55] = data[1] = np.nan
    std_uv = Recording.from_array("x", MONTAGE, data).std_uv()
    assert std_uv == pytest.approx([np.nanstd(data[0]), 0], rel=1e-4)


def test_joined_recordings_keep_their_samples_events_and_breaks():
    both = joined([BROKEN.crop(0, 30), BROKEN.crop(0, 0), replace(BROKEN, synthetic=True)])
    assert (both.samples, both.breaks, both.synthetic) == (130, (30, 80), True)
    assert [event.onset_s for event in both.events] == [1.0, 4.0, 7.5, 11.0]
    for first, last in [(0, 30), (25, 35), (30, 999), (130, 130)]:
        expected = np.hstack([DATA[:, :30], DATA])[:, first:last]
        np.testing.assert_array_equal(both.read(first, last), expected)


def test_recordings_of_other_channels_are_not_joined():
    with pytest.raises(InputError, match="differ in their channels"):
        joined([BROKEN, replace(BROKEN, montage=Montage(("C4", "C3"), 10.0))])
