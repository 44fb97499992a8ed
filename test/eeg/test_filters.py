import numpy as np
import pytest

from mi_bci_nodes.eeg.filters import CausalFilter, band_pass

SECTIONS = band_pass(8, 30, 250)


@pytest.mark.parametrize(("hz", "gain"), [(1, 0), (8, 0.707), (16, 1), (30, 0.707), (100, 0)])
def test_the_band_is_where_it_was_asked_for(hz, gain):
    wave = np.sin(2 * np.pi * hz * np.arange(1000) / 250)
    assert CausalFilter(SECTIONS)(wave)[500:].std() / wave.std() == pytest.approx(gain, abs=0.01)
