"""Each preset, against a stream described as the vendor's own program describes it."""

import pylsl
import pytest

from mi_bci_nodes.eeg.discovery import describe, is_named
from mi_bci_nodes.gestures.channels import BLINK_CHANNELS, CLENCH_CHANNELS, choose_channel
from mi_bci_nodes.graph.config import headsets, read_config

EPOC = "AF3 F7 F3 FC5 T7 P7 O1 O2 P8 T8 FC6 F4 F8 AF4"
CAP = (
    "Fp1 Fz F3 F7 F9 FC5 FC1 C3 T7 CP5 CP1 Pz P3 P7 P9 O1 Oz O2 P10 P8 P4 CP2 CP6 T8 C4 Cz FC2 FC6 "
    "F10 F8 F4 Fp2"
)
STREAMS = [
    (
        "emotiv_epoc",
        "EmotivDataStream-EEG",
        f"Timestamp Counter Interpolate {EPOC} HardwareMarker Markers".split(),
        (14, "F8", "AF4"),
    ),
    ("openbci_cyton", "obci_eeg1", [""] * 8, (8, "C4", "Fp2")),
    ("research_cap", "actiCHamp-123", f"{CAP} Markers SampleCounter".split(), (32, "F8", "Fp2")),
    ("research_cap", "actiCHamp-123", f"{CAP} FC3 FC4".split(), (34, "F8", "FC4")),
    ("muse", "Muse", ["TP9", "AF7", "AF8", "TP10", "Right AUX"], (4, "TP10", "AF8")),
]


def stream(name, kind, labels):
    info = pylsl.StreamInfo(name, kind, len(labels), 256, "float32", "vendor")
    if all(labels):
        info.set_channel_labels(labels)
    return info


@pytest.mark.parametrize(("preset", "name", "labels", "expected"), STREAMS)
def test_a_preset_finds_its_stream_and_both_gesture_channels(preset, name, labels, expected):
    config, info = read_config(headsets()[preset]), stream(name, "EEG", labels)
    assert is_named(info, config.stream)
    montage = describe(info, config.stream).montage
    clench = choose_channel(montage, config.gestures.clench_channel, CLENCH_CHANNELS)
    blink = choose_channel(montage, config.gestures.blink_channel, BLINK_CHANNELS)
    assert (len(montage.labels), clench, blink) == expected


def test_no_preset_goes_untested():
    assert {row[0] for row in STREAMS} == set(headsets())


def test_a_muses_motion_stream_is_not_taken_for_its_eeg():
    settings = read_config(headsets()["muse"]).stream
    assert not is_named(stream("Muse", "ACC", ["X", "Y", "Z"]), settings)
