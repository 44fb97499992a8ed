import numpy as np
import pytest

from mi_bci_nodes.eeg.units import microvolts_per_unit
from mi_bci_nodes.validation.errors import InputError

EEG_UV = 4200 + 15 * np.random.default_rng(0).standard_normal((8, 250))


@pytest.mark.parametrize(
    ("spellings", "factor"),
    [
        (["uV", "µV", "μV", "UV", "microvolts", "Micro Volt", "[uV]", "ÂµV", "-6"], 1),
        (["mV", "millivolts", "-3"], 1e3),
        (["V", "volts", "0"], 1e6),
    ],
)
def test_a_unit_is_found_declared_or_not(spellings, factor):
    for declared in [*spellings, "", "unknown"]:
        assert microvolts_per_unit(declared, EEG_UV / factor) == factor


@pytest.mark.parametrize(
    ("declared", "factor", "likely"),
    [("V", 1, "uV"), ("mV", 1, "uV"), ("uV", 1e3, "mV"), ("uV", 1e6, "V")],
)
def test_a_wrong_declaration_is_refused_by_name(declared, factor, likely):
    with pytest.raises(InputError, match=f"given as {declared},.*look like {likely}\\."):
        microvolts_per_unit(declared, EEG_UV / factor)


@pytest.mark.parametrize("scale", [1e3, 1e-12])
def test_numbers_that_fit_no_usual_unit_are_refused(scale):
    with pytest.raises(InputError, match="No unit is given"):
        microvolts_per_unit("", EEG_UV * scale)


@pytest.mark.parametrize("factor", [1, 1e3, 1e6])
@pytest.mark.parametrize(
    "dead_uv",
    [0.0, 187_500.0, np.nan, np.clip(1e6 * np.sin(np.arange(250) * 1.3), -187_500, 187_500)],
    ids=["flat", "railed", "not finite", "from rail to rail"],
)
def test_a_majority_of_dead_channels_does_not_decide(dead_uv, factor):
    samples = EEG_UV.copy()
    samples[1:] = dead_uv
    assert microvolts_per_unit("", samples / factor) == factor


def test_without_a_live_channel_the_declaration_stands():
    assert microvolts_per_unit("V", np.zeros((2, 100))) == 1e6
    assert microvolts_per_unit("", np.zeros((2, 0))) == 1
