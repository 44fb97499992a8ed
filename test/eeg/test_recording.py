from dataclasses import replace

import numpy as np
import pytest

from mi_bci_nodes.eeg.recording import MISSING_VALUES, BadSpan, Event, Recording, joined
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.validation.errors import InputError

MONTAGE = Montage(("C3", "C4"), 10.0)
DATA = np.arange(200.0).reshape(2, 100)
EVENTS = [Event("a", 1.0), Event("b", 4.5, 2.0), Event("c", 8.0)]
BROKEN = replace(Recording.from_array("x", MONTAGE, DATA, EVENTS), breaks=(50,))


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


def flawed():
    whole = Recording.from_array("a", Montage(("C3", "Cz"), 10.0), np.arange(200.0).reshape(2, 100))
    spans = (BadSpan(20, 40, "BAD"), BadSpan(25, 30, "BAD"), BadSpan(80, 90, MISSING_VALUES))
    return replace(whole, breaks=(60,), bad_channels=("C3",), bad_spans=spans)


def test_a_bad_span_is_a_gap_in_the_chunks_but_missing_values_arrive():
    chunks = [(one.start_s, one.data_uv.shape[1], one.after_gap) for one in flawed().chunks(9)]
    assert chunks == [(0, 20, False), (4, 20, True), (6, 40, True)]
    assert flawed().good_spans() == [(0, 20), (40, 60), (60, 80), (90, 100)]


def test_what_is_bad_stays_bad_when_cropped_and_joined():
    both = joined([flawed().crop(30, 70), flawed().crop(0, 30)])
    assert (both.good_spans(), both.bad_channels) == ([(10, 30), (30, 40), (40, 60)], ("C3",))


def test_a_channel_dropped_from_one_part_is_dropped_from_the_whole():
    both = joined([flawed().without_bad_channels(), replace(flawed(), bad_channels=())])
    assert (both.montage.labels, both.read(99, 101).tolist()) == (("Cz",), [[199, 100]])
