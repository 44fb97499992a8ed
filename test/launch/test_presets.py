"""Each preset, against a stream described as the vendor's own program describes it."""

import numpy as np
import pylsl
import pytest

from mi_bci_nodes.eeg.discovery import describe, is_named
from mi_bci_nodes.eeg.quality import Contact, judge_contacts
from mi_bci_nodes.eeg.samples import Chunk
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.reading import SignalFault
from mi_bci_nodes.launching.config import headsets, read_config
from mi_bci_nodes.sim.headsets import senders
from mi_bci_nodes.sim.headsets.sender_outlet import stream_info
from test.eeg.virtual_link import Link

PRESETS = [
    ("emotiv_epoc", senders.EmotivPro, True),
    ("openbci_cyton", senders.OpenBciGui, False),
    ("research_cap", senders.ActiChamp, True),
    ("muse", senders.MuseLsl, False),
    ("muse", senders.MuseLslAthena, False),
    ("unicorn", senders.Unicorn, True),
]


@pytest.mark.parametrize(("preset", "program", "has_counter"), PRESETS)
def test_a_preset_finds_its_stream_and_takes_its_eeg_as_sound(preset, program, has_counter):
    config, sender = read_config(headsets()[preset]), program()
    info = stream_info(sender)
    assert is_named(info, config.stream)
    stream = describe(info, config.stream)
    assert stream.montage.labels == sender.electrodes
    assert (stream.counter is not None) == has_counter

    rng, rate_hz = np.random.default_rng(0), sender.rate_hz
    pushes = [
        push
        for step in range(100)
        for push in sender.feed(
            rng.normal(0, 5, (len(sender.electrodes), round(rate_hz / 25))), step / 25
        )
    ]
    eeg_uv = np.hstack([push.samples for push in pushes])[list(stream.columns)]
    assert set(judge_contacts(eeg_uv, rate_hz)) == {Contact.GOOD}
    detector = GestureDetector(stream.montage, config.gestures)
    assert detector.clench_channel
    assert detector.blink_channel
    readings = [detector.push(Chunk(half, 0.0)) for half in np.array_split(eeg_uv, 2, axis=1)]
    assert readings[-1].fault is SignalFault.NONE
    assert not any(reading.events for reading in readings)
    assert Link(program(), may_queue=config.stream.may_queue).run(3).usable[-1]


def test_no_preset_goes_untested():
    assert {row[0] for row in PRESETS} == set(headsets())


def test_a_muses_motion_stream_is_not_taken_for_its_eeg():
    motion = pylsl.StreamInfo("Muse", "ACC", 3, 52, "float32", "vendor")
    assert not is_named(motion, read_config(headsets()["muse"]).stream)
