import numpy as np
import pytest

from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.reading import SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.validation.errors import InputError
from test.gestures.signals import F8, Eeg

BREAKAGES = {
    "nan": (SignalFault.NOT_FINITE, lambda t: np.nan),
    "infinite": (SignalFault.NOT_FINITE, lambda t: -np.inf),
    "absurd": (SignalFault.NOT_FINITE, lambda t: 1e300),
    "zero": (SignalFault.FLAT, lambda t: 0.0),
    "held": (SignalFault.FLAT, lambda t: 4200.0),
    "drifting": (SignalFault.FLAT, lambda t: 4200 + 20 * t),
    "only hum": (SignalFault.FLAT, lambda t: 100 * np.sin(2 * np.pi * 50 * t)),
    "a packet repeated": (SignalFault.FLAT, lambda t: np.resize([4190, 4204, 4215, 4197], len(t))),
    "at a rail": (SignalFault.RAILED, lambda t: -187_500.0),
    "clipped hum": (SignalFault.RAILED, lambda t: np.clip(9e3 * np.sin(314 * t), -1e3, 1e3)),
    "rail to rail": (SignalFault.RAILED, lambda t: np.where(np.sin(70 * t) > 0, 8400.0, 0.0)),
}


@pytest.mark.parametrize("rate_hz", [125.0, 160.0, 250.0, 1024.0])
@pytest.mark.parametrize("name", BREAKAGES)
def test_rule_7_a_broken_stop_channel_is_reported_within_300_ms_and_recovers(name, rate_hz):
    fault, wave = BREAKAGES[name]
    eeg = Eeg(9, rate_hz).clench(7, 1.5)
    broken = eeg.during(2, 3)
    eeg.data[F8, broken] = wave(eeg.times[broken])
    readings = eeg.readings(0.03)
    assert {one.fault for one in readings if 2.3 <= one.time_s < 5} == {fault}
    assert {one.fault for one in readings if one.time_s > 5.4} == {SignalFault.NONE}
    armings = [e.time_s for one in readings for e in one.events if e.kind.value == "long_clench"]
    assert armings == [pytest.approx(8.15, abs=0.1)]


def test_rule_7_one_nan_inside_a_long_chunk_is_reported():
    eeg = Eeg(4)
    eeg.data[F8, 600] = np.nan
    assert [one.fault.name for one in eeg.readings(1)] == ["SETTLING", "NONE", "NOT_FINITE", "NONE"]


@pytest.mark.parametrize("rate_hz", [128.0, 250.0])
def test_events_do_not_depend_on_the_size_of_the_chunks(rate_hz):
    eeg = Eeg(12, rate_hz).clench(2, 1.5).blink(5, 5.3).clench(9, 2)
    eeg.data[F8, eeg.during(6.5, 0.1)] = np.nan
    eeg.data[:, ::97] += 900
    whole = eeg.events(12)
    assert len(whole) == 5
    for chunk_s in (0, 0.021, 0.37):
        cut = eeg.events(chunk_s)
        assert [event.kind for event in cut] == [event.kind for event in whole]
        assert [event.time_s for event in cut] == pytest.approx([event.time_s for event in whole])


def test_rule_5_blinks_clenches_and_faults_are_spoiled_from_their_start_and_rest_is_not():
    eeg = Eeg(12).blink(2, size_uv=120).clench(5, 1)
    eeg.data[F8, eeg.during(9, 1)] = 4200
    spoiled = np.zeros(len(eeg.times), dtype=bool)
    for reading in eeg.readings():
        for start_s, end_s in reading.spoiled:
            spoiled |= eeg.during(start_s, end_s - start_s)
    assert spoiled[eeg.during(1.87, 0.26) | eeg.during(5, 1) | eeg.during(9, 0.97)].all()
    assert not spoiled[eeg.during(0, 1.5) | eeg.during(2.5, 2) | eeg.during(6.6, 2)].any()


def test_an_empty_chunk_changes_nothing():
    detector = GestureDetector(Montage(("F8",), 250.0), GestureSettings())
    assert detector.push(Chunk(np.empty((1, 0)), 0.0)).fault is SignalFault.SETTLING


@pytest.mark.parametrize(
    ("labels", "chosen", "notes"),
    [
        (("AF4", "FC4", "F7", "F8"), ("F8", "FC4"), 0),
        (("AF3", "T7", "Pz", "T8", "AF4"), ("T8", "AF4"), 2),
        (("TP9", "AF7", "AF8", "TP10"), ("AF8", "AF8"), 2),
        (("C3", "T7"), ("T7", ""), 3),
    ],
)
def test_a_headset_without_the_usual_channels_falls_back_and_says_so(labels, chosen, notes):
    detector = GestureDetector(Montage(labels, 128.0), GestureSettings())
    assert (detector.clench_channel, detector.blink_channel) == chosen
    assert len(detector.notes) == notes


@pytest.mark.parametrize(
    ("montage", "settings", "message"),
    [
        (Montage(("C3", "C4"), 250.0), {}, "no jaw channel"),
        (Montage(("F8",), 250.0), {"clench_channel": "t4"}, "no channel t4"),
        (Montage(("F8",), 250.0), {"blink_channel": "Fp1"}, "no channel Fp1"),
        (Montage(("F8",), 64.0), {}, "64 samples a second"),
    ],
)
def test_a_headset_that_cannot_stop_the_chair_is_refused(montage, settings, message):
    with pytest.raises(InputError, match=message):
        GestureDetector(montage, GestureSettings(**settings))


def test_a_chunk_read_in_parts_gives_what_those_parts_would():
    eeg = Eeg(12).clench(2, 1.5).blink(5, 5.3)
    eeg.data[F8, eeg.during(8, 0.5)] = 0.0
    parts = GestureDetector(eeg.montage, GestureSettings()).push_in_parts(Chunk(eeg.data, 0.0), 25)

    def told(readings):
        return [
            ([e.kind for e in one.events], one.clenching, one.fault, bool(one.spoiled))
            for one in readings
        ]

    assert told(parts) == told(eeg.readings(0.1))
    assert sum(len(one.events) for one in parts) >= 3
