from dataclasses import replace

import numpy as np
import pytest

from mi_bci_nodes.decoding.online.tangent_space import BANDS_HZ
from mi_bci_nodes.decoding.preprocessing.frontend import FrontEnd
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.decoding.training.windowing import with_reference
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.samples import Chunk, Montage

LABELS = ("C3", "C4", "Cz", "CP1", "CP2", "CP5", "CP6", "FC1", "FC2")
RATE_HZ = 128


@pytest.fixture(scope="module")
def spec(data):
    first_day = read_recording(data / "imagery/cap/p5_offline1_1.edf").crop(0, 90 * RATE_HZ)
    return with_reference(FrontEndSpec(LABELS, RATE_HZ, 1.0, BANDS_HZ), [first_day])


@pytest.fixture(scope="module")
def later_uv(data):
    return minute_of(data / "imagery/cap/p5_online2_1.edf")


def minute_of(path):
    recording = read_recording(path)
    return recording.read(0, 60 * RATE_HZ)[recording.montage.rows(LABELS)]


def unlike_s(spec, data_uv):
    windows = FrontEnd(spec, Montage(LABELS, RATE_HZ)).push(Chunk(data_uv, 0.0))
    return [window.end_s for window in windows if window.unlike]


def test_a_later_day_is_alike_whatever_the_gain_of_each_channel(spec, later_uv):
    assert not unlike_s(spec, later_uv * np.linspace(0.3, 4, len(LABELS))[:, None])


def test_muscle_in_a_third_of_the_time_leaves_it_alike(spec, later_uv):
    times_s = np.arange(later_uv.shape[1]) / RATE_HZ
    muscle_uv = 6 * np.random.default_rng(0).standard_normal(len(times_s)) * (times_s % 3 < 1)
    assert not unlike_s(spec, later_uv + np.outer([1, -1, 0, 0, 0, 1, -1, 1, -1], muscle_uv))


@pytest.mark.parametrize("align", [True, False])
def test_two_swapped_leads_are_named_until_they_have_been_put_right(spec, later_uv, align):
    swapped_uv = later_uv[[1, 0, *range(2, len(LABELS))], : 30 * RATE_HZ]
    named_s = unlike_s(replace(spec, align=align), np.hstack([swapped_uv, later_uv]))
    assert named_s[0] == 10
    assert 30 < named_s[-1] <= 60
    assert np.diff(named_s).max() < 0.2


def test_another_headset_is_named(spec, data):
    assert unlike_s(spec, minute_of(data / "imagery/openbci/p3_2022-02-20_01.edf"))[0] < 20
