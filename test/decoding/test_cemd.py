"""Conditional EMD against PyEMD on real EEG, and on input that is no EEG at all."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays

from mi_bci_nodes.decoding.cemd import cemd, emd, first_imfs, select_imfs
from mi_bci_nodes.eeg.filters import CausalFilter, band_pass
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.validation.errors import InputError
from testbed.decoding.pyemd_peer import pyemd_cemd, pyemd_imfs

NOISE = np.random.default_rng(0).normal(0, 10, (4, 200))


@pytest.fixture(scope="module")
def eeg(data):
    recording = read_recording(data / "imagery/physionet/S001R04.edf")
    raw = recording.read(0, 4000)
    return {"raw": raw, "filtered": CausalFilter(band_pass(8, 30, 160))(raw)}


def windows(signal, samples, count):
    return np.array([signal[row, 400 + 40 * row :][:samples] for row in range(count)])


@pytest.mark.parametrize("kind", ["raw", "filtered"])
@pytest.mark.parametrize(("samples", "count"), [(12, 64), (24, 64), (128, 32), (512, 8)])
def test_no_imf_departs_from_pyemd(eeg, kind, samples, count):
    for row in windows(eeg[kind], samples, count):
        if row[0] == row[1] or row[1] == row[2]:
            continue  # PyEMD misreads a plateau at the very start.
        np.testing.assert_allclose(emd(row)[:-1], pyemd_imfs(row), atol=1e-6)


@pytest.mark.parametrize(("alpha", "beta"), [(0.1, 0.1), (0.0, 0.0), (0.25, 0.02), (0.02, 0.2)])
def test_the_conditions_keep_no_other_imfs_than_the_published_ones(eeg, alpha, beta):
    x = windows(eeg["filtered"], 128, 16)
    np.testing.assert_allclose(cemd(x, alpha, beta), pyemd_cemd(x, alpha, beta), atol=1e-6)


def test_the_baseline_sums_no_more_than_its_count():
    for count in (1, 3, 10**9):
        wanted = [emd(row)[:-1][:count].sum(axis=0) for row in NOISE]
        np.testing.assert_allclose(first_imfs(NOISE, count), wanted, atol=1e-9)


def test_the_selection_shown_is_not_other_than_the_one_made():
    shown = select_imfs(NOISE)
    np.testing.assert_array_equal(shown.denoised, cemd(NOISE))
    np.testing.assert_allclose(shown.imfs[1, :3], emd(NOISE[1])[:3], atol=1e-9)
    assert shown.correlation[1, 2] == pytest.approx(np.corrcoef(shown.imfs[1, 2], NOISE[1])[0, 1])
    np.testing.assert_allclose(shown.share.sum(axis=1), 1.0)
    assert shown.kept.any()
    assert not shown.kept.all()


def test_a_weak_hum_and_a_drift_do_not_survive():
    time_s = np.arange(512) / 256
    rhythm = 20 * np.sin(2 * np.pi * 10 * time_s)
    spoiled = rhythm + 4.5 * np.sin(2 * np.pi * 60 * time_s) + 15 * time_s + 4000
    assert np.std((cemd([spoiled])[0] - rhythm)[32:-32]) < 1.0


def test_strict_conditions_do_not_silence_a_channel():
    shown = select_imfs(NOISE, alpha=1.0)
    assert shown.kept.sum(axis=1).tolist() == [1] * len(NOISE)
    np.testing.assert_array_equal(shown.kept.argmax(1), np.abs(shown.correlation).argmax(1))


@pytest.mark.parametrize("scale", [1e-300, 1e-12, 1e-6, -1.0, 3e4, 1e300])
def test_the_unit_does_not_matter(scale):
    np.testing.assert_allclose(cemd(NOISE * scale) / scale, cemd(NOISE), atol=1e-8)
    np.testing.assert_allclose(emd(NOISE[0] * scale) / scale, emd(NOISE[0]), atol=1e-8)


def test_a_channel_does_not_depend_on_its_neighbours_or_its_block():
    many = np.random.default_rng(1).normal(size=(300, 128)) * np.logspace(-6, 6, 300)[:, None]
    np.testing.assert_allclose(cemd(many), [cemd([row])[0] for row in many], rtol=1e-9)


@pytest.mark.parametrize("row", [[0] * 9, [4200.1] * 9, [7], [1, 2], [1, 3, 2], list(range(50))])
def test_a_signal_without_oscillation_is_all_residue(row):
    np.testing.assert_array_equal(emd(row), [row])
    np.testing.assert_array_equal(cemd([row]), np.zeros((1, len(row))))
    np.testing.assert_array_equal(first_imfs([row]), np.zeros((1, len(row))))


@pytest.mark.parametrize("dtype", [np.int16, np.uint8, np.float32])
def test_type_and_layout_do_not_matter_and_input_is_not_written(dtype):
    whole = np.round(NOISE + 100)
    given_ = np.asfortranarray(whole.astype(dtype))
    given_.flags.writeable = False
    np.testing.assert_array_equal(cemd(given_), cemd(whole))


@given(
    arrays(float, st.integers(1, 80), elements=st.integers(-2, 2))
    | arrays(float, st.integers(1, 80), elements=st.floats(-1e100, 1e100))
)
def test_no_signal_is_lost_or_made_non_finite(row):
    np.testing.assert_allclose(emd(row).sum(axis=0), row, atol=1e-9 * np.abs(row).max())
    assert np.isfinite(cemd([row])).all()


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: cemd([[1, 2, 3], [1, np.nan, 3]]), r"\[1, 1\] is nan"),
        (lambda: emd([1, np.inf]), r"\[1\] is inf"),
        (lambda: cemd(NOISE[0]), r"channels by samples.*\(200,\)"),
        (lambda: cemd(NOISE[None]), "channels by samples"),
        (lambda: emd(NOISE), "one row"),
        (lambda: cemd(np.empty((3, 0))), r"\(3, 0\)"),
        (lambda: cemd([[1, 2], [1]]), "differ in length"),
        (lambda: cemd([["a"]]), "real numbers"),
        (lambda: cemd(NOISE * 1j), "real numbers"),
        (lambda: cemd(NOISE, alpha=1.5), "alpha is 1.5"),
        (lambda: select_imfs(NOISE, beta=float("nan")), "beta is nan"),
        (lambda: first_imfs(NOISE, 0), "count is 0"),
    ],
)
def test_bad_input_is_not_decomposed(call, cause):
    with pytest.raises(InputError, match=cause):
        call()
