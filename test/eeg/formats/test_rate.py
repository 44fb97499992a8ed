import numpy as np
import pytest

from mi_bci_nodes.eeg.formats.rate import read_clock, settle_rate
from mi_bci_nodes.validation.errors import InputError

COUNT = np.arange(5000)


def rate_of(times_s, device_rates_hz=()):
    return settle_rate(None, None, read_clock(times_s), device_rates_hz)


@pytest.mark.parametrize("rate_hz", [125, 128, 173.61, 250, 253, 256, 500, 512, 1000, 1024])
def test_stamps_rounded_to_milliseconds_give_the_exact_rate(rate_hz):
    assert rate_of(np.round(1.7e9 + COUNT / rate_hz, 3)) == (rate_hz, ())


@pytest.mark.parametrize("rate_hz", [250, 256])
@pytest.mark.parametrize("burst", [12, 120, 250])
def test_bursts_are_neither_gaps_nor_another_rate(rate_hz, burst):
    times_s = COUNT // burst * burst / rate_hz + COUNT % burst * 2e-6
    assert rate_of(times_s)[0] == rate_hz
    assert read_clock(times_s).breaks == ()


def test_lost_packets_are_breaks_and_do_not_turn_256_hz_into_250():
    times_s = COUNT[COUNT % 500 >= 12] / 256
    assert rate_of(times_s) == (256, ())
    assert read_clock(times_s).breaks == tuple(range(488, 4880, 488))


def test_a_pause_or_a_clock_that_jumps_back_is_a_break():
    times_s = COUNT // 12 * 12 / 256 + 60 * (COUNT >= 1200) - 3600 * (COUNT >= 2400)
    assert (rate_of(times_s)[0], read_clock(times_s).breaks) == (256, (1200, 2400))


def test_a_lossy_radio_keeps_its_devices_rate_and_is_not_guessed_without_one():
    times_s = COUNT // 12 * 12 / 238
    rate_hz, warnings = rate_of(times_s, (220, 256))
    assert rate_hz == 256
    assert "238.0 samples a second" in warnings[0]
    with pytest.raises(InputError, match="--rate"):
        rate_of(times_s)


@pytest.mark.parametrize("order", [COUNT[::-1], np.random.default_rng(0).permutation(5000)])
def test_sorted_rows_are_refused(order):
    with pytest.raises(InputError, match="run backwards"):
        read_clock(order / 250)


@pytest.mark.parametrize("rate_hz", [0.0, -250.0, 10.0, 1e6, np.nan, np.inf])
def test_a_rate_beyond_the_limits_is_refused(rate_hz):
    with pytest.raises(InputError, match="limits"):
        settle_rate(None, rate_hz)


def test_the_option_may_not_contradict_the_file():
    with pytest.raises(InputError, match="is 250 Hz, but --rate is 256"):
        settle_rate(250, 256)
