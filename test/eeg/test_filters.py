import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from mi_bci_nodes.eeg.filters import CausalFilter, band_pass

SECTIONS = band_pass(8, 30, 250)
NOISE = 4200 + np.random.default_rng(0).standard_normal((3, 500))


@given(st.sets(st.integers(1, 499), max_size=30))
def test_the_output_depends_neither_on_the_chunks_nor_on_later_samples(cuts):
    chunked = CausalFilter(SECTIONS)
    pieces = [chunked(piece) for piece in np.split(NOISE, sorted(cuts), axis=1)]
    np.testing.assert_allclose(np.hstack(pieces), CausalFilter(SECTIONS)(NOISE), atol=1e-9)


def test_an_offset_makes_no_transient_at_the_start_or_after_a_reset():
    band = CausalFilter(SECTIONS)
    for offsets in ([[4200.0], [-50_000.0]], [[0.0], [187_500.0]]):
        assert np.abs(band(np.tile(offsets, 100))).max() < 1e-6
        band.reset()


@pytest.mark.parametrize(("hz", "gain"), [(1, 0), (8, 0.707), (16, 1), (30, 0.707), (100, 0)])
def test_the_band_is_where_it_was_asked_for(hz, gain):
    wave = np.sin(2 * np.pi * hz * np.arange(1000) / 250)
    assert CausalFilter(SECTIONS)(wave)[500:].std() / wave.std() == pytest.approx(gain, abs=0.01)
