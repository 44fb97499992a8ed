"""The monitor: its filters beside SciPy's, its grades, and the command on a real stream."""

import json
import signal as signals

import numpy as np
import pytest
from scipy import signal

from mi_bci_nodes.console.signal_check import View, filtered, grade_contacts, spectrum
from testbed.live.headset import noise_headset
from testbed.processes import Running

RATE_HZ = 256.0
NOISE_UV = np.random.default_rng(0).normal(0, 8, (1, 1024))
HUM = np.sin(2 * np.pi * 50 * np.arange(1024) / RATE_HZ)


def test_the_filter_is_a_causal_butterworth():
    sections = [signal.butter(4, 8, "high", fs=RATE_HZ, output="sos")]
    sections += [signal.butter(4, 30, "low", fs=RATE_HZ, output="sos")]
    expected = signal.sosfilt(np.vstack(sections), NOISE_UV - NOISE_UV[0, 0])
    shown = filtered(NOISE_UV + 4000, RATE_HZ, View("movement", notch=False))
    np.testing.assert_allclose(shown, expected, atol=0.01)


def test_the_notch_hides_the_hum_that_the_spectrum_shows():
    data_uv = NOISE_UV + 100 * HUM
    assert filtered(data_uv, RATE_HZ, View("raw", notch=False))[0, 256:].std() > 70
    assert filtered(data_uv, RATE_HZ, View("raw"))[0, 256:].std() < 9
    _, power = signal.welch(data_uv[0], RATE_HZ, nperseg=256, noverlap=0)
    np.testing.assert_allclose(spectrum(data_uv, RATE_HZ)[0], 10 * np.log10(power[1:71]), atol=1)


def test_each_contact_is_graded_with_its_cause():
    rows = [NOISE_UV, NOISE_UV + 50 * HUM, NOISE_UV + 150 * HUM, 0 * NOISE_UV, np.nan * NOISE_UV]
    assert [one[1:] for one in grade_contacts(np.vstack(rows), RATE_HZ)] == [
        ("good", ""),
        ("fair", "a_little_hum"),
        ("poor", "hum"),
        ("poor", "flat"),
        ("poor", "missing"),
    ]


@pytest.mark.live
def test_the_monitor_names_a_bad_electrode_until_it_is_mended(page, tmp_path):
    with noise_headset(["F8", "FC4", "C3", "C4"]) as headset:
        headset.trouble = lambda data_uv: data_uv * [[1], [1], [0], [1]]
        words = ["monitor", "--headless", "--json", "--stream", headset.name]
        with Running(tmp_path, *words) as monitor:
            url = monitor.url
            page.goto(url)
            page.wait_for_selector("#bad-contacts:has-text('C3: No signal. Plug its lead in')")
            assert page.text_content("#contact-count") == "3 of 4 are good"
            page.select_option("#filter", "movement")
            while page.request.get(f"{url}state").json()["view"]["filter"] != "movement":
                assert not page.text_content("#notice")
            headset.trouble = None
            page.wait_for_selector("#headline:text-is('The headset sits well')")
            assert not page.request.post(f"{url}stop").ok  # It may be meant for a chair.
            monitor.process.send_signal(signals.SIGINT)
            assert monitor.process.wait(30) == 0
    assert json.loads(monitor.output.splitlines()[-1])["contacts"]["C3"] == "good"
