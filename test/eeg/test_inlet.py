import time
import uuid

import numpy as np
import pytest

from mi_bci_nodes.eeg.discovery import HeadsetNotReadyError
from mi_bci_nodes.eeg.identity import PinnedSource
from mi_bci_nodes.eeg.inlet import Inlet
from mi_bci_nodes.eeg.outlet import Origin, Outlet
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.reading import SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.validation.errors import InputError
from testbed.gestures.wearer_data import EPOC
from testbed.live.headset import noise_headset

pytestmark = pytest.mark.live

LABELS = ["F8", "FC4"]


def connect(name, **settings):
    return Inlet(StreamSettings(name=name, **settings), simulation=False)


def take(inlet, seconds):
    """That much EEG, however long it takes to come."""
    chunks, deadline_s = [], time.monotonic() + 20
    while sum(chunk.data_uv.shape[1] for chunk in chunks) < seconds * inlet.stream.montage.rate_hz:
        assert time.monotonic() < deadline_s, inlet.problem
        chunks += filter(None, [inlet.pull()])
    return chunks


def joined(chunks):
    return np.hstack([chunk.data_uv for chunk in chunks])


def readings(inlet, seconds):
    detector = GestureDetector(inlet.stream.montage, GestureSettings())
    return [detector.push(chunk) for chunk in take(inlet, seconds)]


def wait_for_problem(inlet, words):
    deadline_s = time.monotonic() + 20
    while words not in str(inlet.problem):
        assert time.monotonic() < deadline_s, inlet.problem
        inlet.pull()


def test_emotivs_counters_are_not_eeg_and_its_offset_is_no_clench():
    labels = ["Timestamp", "Counter", "Interpolate", *EPOC, "HardwareMarker", "Markers"]
    with noise_headset(labels, offset=4200) as headset:
        inlet = connect(headset.name)
        assert inlet.stream.montage == Montage(EPOC, 128.0)
        heard = readings(inlet, 2.5)
    assert heard[-1].fault is SignalFault.NONE
    assert not any(reading.events for reading in heard)


def test_openbci_needs_labels_from_the_configuration_and_a_loose_lead_is_railed():
    with noise_headset(3, rate_hz=250, offset=-30_000) as headset:
        headset.trouble = lambda data_uv: np.where([[True], [False], [False]], 187_500, data_uv)
        with pytest.raises(InputError, match="does not label its 3 channels"):
            connect(headset.name)
        with pytest.raises(InputError, match="names 2 channels, but stream"):
            connect(headset.name, labels=LABELS)
        inlet = connect(headset.name, labels=[*LABELS, "Cz"])
        assert readings(inlet, 0.5)[-1].fault is SignalFault.RAILED


@pytest.mark.parametrize(("unit", "scale"), [("volts", 1e-6), ("", 1e-6), ("mV", 1e-3)])
def test_units_and_labels_are_converted_at_the_edge(unit, scale):
    with noise_headset(["EEG F8-REF", "Fc4.", "T3"], unit=unit, scale=scale) as headset:
        inlet = connect(headset.name)
        assert inlet.stream.montage.labels == ("F8", "FC4", "T7")
        assert joined(take(inlet, 0.5)).std() == pytest.approx(5, rel=0.25)


def test_an_implausible_scale_is_refused():
    with (
        noise_headset(LABELS, unit="uV", scale=1e-6) as headset,
        pytest.raises(InputError, match="V"),
    ):
        connect(headset.name)


def test_two_matching_streams_are_listed_and_neither_is_taken():
    with noise_headset(LABELS) as one, noise_headset(LABELS, name=one.name, source="unit-2"):
        with pytest.raises(InputError, match="2 LSL streams match") as refusal:
            connect(one.name)
        assert all(source in str(refusal.value) for source in ("unit-1", "unit-2"))
        assert connect(one.name, source_id="unit-2").stream.name == one.name


def test_a_played_stream_is_refused_on_real_hardware():
    name = uuid.uuid4().hex
    outlet = Outlet(name, Montage(tuple(LABELS), 128.0), Origin.PLAYED)
    with pytest.raises(InputError, match="--allow-played"):
        connect(name)
    del outlet


def test_one_headset_serves_one_command():
    with noise_headset(LABELS) as headset:
        first = connect(headset.name)
        with pytest.raises(InputError, match="in use by another drive"):
            connect(headset.name)
        del first
        assert connect(headset.name).stream.name == headset.name


def test_a_backlog_is_never_delivered():
    with noise_headset(LABELS) as headset:
        inlet = connect(headset.name)
        take(inlet, 0.1)
        headset.stalled = True
        headset.trouble = lambda data_uv: data_uv + 1000
        wait_for_problem(inlet, "silent")
        time.sleep(0.5)
        headset.trouble, headset.stalled = None, False
        chunks = take(inlet, 0.3)
    assert chunks[0].after_gap
    assert joined(chunks).max() < 100


def test_only_the_same_source_is_taken_back():
    with noise_headset(LABELS) as headset:
        inlet = connect(headset.name)
        take(inlet, 0.1)
    with noise_headset(LABELS, name=headset.name, source="a stranger", offset=1000):
        wait_for_problem(inlet, "another source")
        with noise_headset(LABELS, name=headset.name):
            chunks = take(inlet, 0.1)
    assert chunks[0].after_gap
    assert joined(chunks).max() < 100


@pytest.mark.parametrize("mains_hz", [pytest.param(50, marks=pytest.mark.long), 60])
def test_bursts_lost_samples_spikes_hum_and_clock_jumps_are_no_gesture(mains_hz):
    sent = 0

    def rough(data_uv):
        nonlocal sent
        samples = data_uv.T
        times, sent = (sent + np.arange(len(samples))) / 250, sent + len(samples)
        samples = samples + 30 * np.sin(2 * np.pi * mains_hz * times)[:, None]
        if int(times[0]) == int(times[-1]):
            return samples.T
        headset.clock_s -= 10
        samples[-1] += 3000
        return np.vstack([samples[:1], samples[:1], samples[4:]]).T

    with noise_headset(LABELS, rate_hz=250, push_s=0.12) as headset:
        headset.trouble = rough
        heard = readings(connect(headset.name), 3.5)
    assert heard[-1].fault is SignalFault.NONE
    assert not any(reading.events for reading in heard)


def test_a_mistyped_unit_is_refused_rather_than_guessed():
    with pytest.raises(InputError, match=r"stream\.units is 'mV\.'"):
        connect("any", units="mV.")


@pytest.mark.parametrize(
    "sources",
    [[""] * 3, ["-4178204551630712466", "912370455163071246", "7003128894410273511"]],
    ids=["none", "made up by pylsl"],
)
def test_a_program_with_no_source_id_is_taken_back_but_not_one_that_ran_beside_it(sources):
    first = noise_headset(LABELS, source=sources[0]).__enter__()
    inlet = connect(first.name)
    with noise_headset(LABELS, name=first.name, source=sources[1], offset=1000):
        take(inlet, 0.5)
        first.__exit__()
        wait_for_problem(inlet, "another source")
        with noise_headset(LABELS, name=first.name, source=sources[2]):
            assert joined(take(inlet, 0.1)).max() < 100


def test_a_new_inlet_keeps_to_the_source_of_the_one_before():
    with noise_headset(LABELS) as headset:
        pinned = PinnedSource.from_text(connect(headset.name).source.to_text())
    settings = StreamSettings(name=headset.name)
    with noise_headset(LABELS, name=headset.name, source="a stranger", offset=1000):
        with pytest.raises(HeadsetNotReadyError, match="another source"):
            Inlet(settings, simulation=False, pinned=pinned)
        with noise_headset(LABELS, name=headset.name):
            assert Inlet(settings, simulation=False, pinned=pinned).source.source_id == "unit-1"


def test_a_new_inlet_prefers_the_riders_stream_to_a_later_one_of_the_same_program():
    with noise_headset(LABELS, source="openbcigui") as headset:
        pinned = connect(headset.name).source
        with noise_headset(LABELS, name=headset.name, source="openbcigui", offset=1000):
            inlet = Inlet(StreamSettings(name=headset.name), simulation=False, pinned=pinned)
            assert joined(take(inlet, 0.1)).max() < 100
