from dataclasses import replace
from itertools import pairwise

import numpy as np
import pytest

from mi_bci_nodes.decoding.preprocessing.frontend import FrontEnd
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.validation.errors import InputError

LABELS = ("C3", "Cz", "C4")
SPEC = FrontEndSpec(LABELS, 128.0, 1.0, ((8.0, 30.0),), reference=35 * np.eye(3)[None])


def noise(seconds, rate_hz=128.0):
    return 4200 + np.random.default_rng(0).normal(0, 10, (3, round(seconds * rate_hz)))


def run(data, spec=SPEC, rate_hz=128.0, labels=LABELS, cuts=()):
    front_end = FrontEnd(spec, Montage(labels, rate_hz))
    windows = [
        window
        for first, last in pairwise((0, *cuts, data.shape[1]))
        for window in front_end.push(Chunk(data[:, first:last], first / rate_hz))
    ]
    return np.array([one.data for one in windows]), np.array([one.end_s for one in windows])


@pytest.mark.parametrize("rate_hz", [125.0, 128.0, 160.0, 499.7, 1024.0])
@pytest.mark.parametrize("denoiser", ["none", "cemd"])
def test_chunk_size_changes_nothing(rate_hz, denoiser):
    data, spec = noise(4.05, rate_hz), replace(SPEC, denoiser=denoiser)
    data[1, 7] = np.nan
    whole, whole_s = run(data, spec, rate_hz)
    cuts = sorted([*range(20), *np.random.default_rng(1).integers(data.shape[1], size=150)])
    pieces, pieces_s = run(data, spec, rate_hz, cuts=cuts)
    assert len(whole) in (24, 25)
    np.testing.assert_allclose(pieces, whole, atol=1e-5)
    np.testing.assert_allclose(pieces_s, whole_s)
    np.testing.assert_allclose(np.diff(whole_s), 0.125, atol=1.01 / rate_hz)


@pytest.mark.parametrize("rate_hz", [125.0, 128.0, 160.0, 499.7, 1024.0])
def test_a_window_comes_with_the_very_sample_that_completes_it(rate_hz):
    front_end, data = FrontEnd(SPEC, Montage(LABELS, rate_hz)), noise(3, rate_hz)
    late = [
        index + 1 - window.end_s * rate_hz
        for index in range(data.shape[1])
        for window in front_end.push(Chunk(data[:, index : index + 1], index / rate_hz))
    ]
    assert len(late) >= 16
    np.testing.assert_allclose(late, 0, atol=1e-6)


@pytest.mark.parametrize("rate_hz", [125.0, 250.0, 1000.0])
def test_another_rate_keeps_a_rhythm_and_folds_no_hum_into_the_band(rate_hz):
    time_s = np.arange(round(4 * rate_hz)) / rate_hz
    data = 50_000 + 10 * np.sin(2 * np.pi * 20 * time_s) + 50 * np.sin(2 * np.pi * 50 * time_s)
    if rate_hz > 240:
        data += 100 * np.sin(2 * np.pi * 120 * time_s)
    windows, _ = run(np.tile(data, (3, 1)), replace(SPEC, reference=None), rate_hz)
    amplitude = np.abs(np.fft.rfft(windows[-1, 0])) / 64
    assert amplitude[20] == pytest.approx(10, rel=0.01)
    assert np.delete(amplitude, 20).max() < 0.3


def test_channels_in_another_order_and_spare_ones_change_nothing():
    data = noise(2)
    shuffled = np.vstack((data[2], np.full(256, np.nan), data[0], data[1]))
    np.testing.assert_array_equal(run(shuffled, labels=("C4", "F8", "C3", "Cz"))[0], run(data)[0])


def test_a_missing_channel_or_too_slow_a_rate_is_named():
    with pytest.raises(InputError, match="no channel Cz"):
        FrontEnd(SPEC, Montage(("C3", "C4"), 128.0))
    with pytest.raises(InputError, match="sampled at 50 Hz"):
        FrontEnd(SPEC, Montage(LABELS, 50.0))


@pytest.mark.parametrize("bad", [np.nan, np.inf, -1e300])
def test_no_window_spans_an_impossible_sample(bad):
    data = noise(5)
    data[2, 300] = bad
    windows, end_s = run(data)
    assert np.isfinite(windows).all()
    assert not ((end_s > 300 / 128) & (end_s < 428 / 128)).any()
    assert end_s[-1] > 4.8


def test_no_window_spans_a_gap_and_the_new_offset_makes_no_transient():
    front_end = FrontEnd(SPEC, Montage(LABELS, 128.0))
    front_end.push(Chunk(noise(2), 0.0))
    windows = front_end.push(Chunk(noise(2) + 9000, 50.0, after_gap=True))
    assert windows[0].end_s == 51.0
    assert np.abs(windows[0].data).max() < 6


def test_a_flat_channel_gives_no_windows_that_could_pass_for_imagery():
    front_end = FrontEnd(SPEC, Montage(LABELS, 128.0))
    data = noise(4)
    data[0, 256:] = 187_500
    assert front_end.push(Chunk(data, 0.0))[-1].end_s < 2.5
    assert front_end.problem == "C3 is flat"
    assert front_end.push(Chunk(noise(2), 4.0))
    assert not front_end.problem


def test_an_artefact_does_not_poison_alignment():
    data = noise(60)
    spoiled = data.copy()
    for first_s, last_s in ((0, 3), (30, 45)):
        spoiled[0, first_s * 128 : last_s * 128] += 50 * (noise(last_s - first_s)[1] - 4200)
    assert run(spoiled)[0][-1, 0].std() == pytest.approx(run(data)[0][-1, 0].std(), rel=0.05)


@pytest.mark.parametrize("gain", [0.1, 1.5, 10.0])
def test_alignment_follows_a_lasting_change_of_level(gain):
    data = noise(40) * gain
    assert run(data)[0][-40:].std() == pytest.approx(1, rel=0.1)
    unaligned, _ = run(data, replace(SPEC, align=False))
    assert unaligned[-40:].std() == pytest.approx(gain, rel=0.1)


def test_bridged_channels_stay_finite():
    data = noise(20)
    data[1] = data[0]
    assert np.abs(run(data)[0]).max() < 10
