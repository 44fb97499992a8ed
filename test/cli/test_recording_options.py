"""Each command respects what a file calls bad, and an option overrides each kind."""

import uuid
from dataclasses import replace

import mne
import numpy as np
import pylsl
import pytest

from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.training.evaluation import evaluate
from mi_bci_nodes.decoding.training.trainer import train
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.validation.errors import InputError
from test.eeg.formats.writers import fif, mne_raw
from testbed.processes import Running


@pytest.fixture
def flawed(tmp_path):
    """Two pieces of 4 s. The channel Cz is bad, and so is the time from 5 s to 6 s."""
    raw = mne.concatenate_raws([mne_raw(), mne_raw()], verbose="error")
    raw.annotations.append(5, 1, "BAD_cable")
    raw.info["bads"] = ["Cz"]
    fif(tmp_path / "a_raw.fif", raw)
    return tmp_path / "a_raw.fif"


@pytest.mark.parametrize(
    ("option", "key", "usual", "overridden"),
    [
        ("--keep-bad-channels", "bad_channels", ["Cz"], []),
        ("--keep-bad-spans", "bad_spans", [{"start_s": 5, "end_s": 6, "reason": "BAD_cable"}], []),
        ("--ignore-breaks", "breaks", 1, 0),
    ],
)
def test_an_option_overrides_each_kind(run_json, flawed, option, key, usual, overridden):
    assert run_json("inspect", flawed)[1][key] == usual
    assert run_json("inspect", flawed, option)[1][key] == overridden


def test_replay_hears_no_clench_in_a_bad_span(run_json, data, tmp_path):
    raw = mne.io.read_raw_fif(data / "gestures/epoc_clench_raw.fif", verbose="error")
    start_s = raw.annotations.onset[raw.annotations.description == "clench"][1]
    raw.annotations.append(start_s - 0.5, 3, "BAD_cable")
    fif(path := tmp_path / "a_raw.fif", raw)
    for options, count in (((), 2), (["--keep-bad-spans"], 3)):
        events = run_json("replay", path, *options)[1]["events"]
        assert [event["kind"] for event in events].count("clench") == count


def test_a_model_is_not_scored_on_a_channel_that_the_file_calls_bad(data):
    recording = read_recording(data / "awkward/fif_bad_channel_raw.fif")
    model = train([recording], TrainOptions("tangent", channels=["C3", "Cz", "C4"], folds=0))
    model = replace(model, fingerprints=None)  # Or it would refuse its own trials.
    assert evaluate(model, [replace(recording, bad_channels=())]).trials == 14
    with pytest.raises(InputError, match=r"reads Cz, which .* marks as bad"):
        evaluate(model, [recording])


@pytest.mark.live
def test_play_leaves_out_a_bad_channel_and_falls_silent_at_each_gap(flawed):
    name = f"played-{uuid.uuid4().hex}"
    with Running(flawed.parent, "play", flawed, "--stream", name, "--loop"):
        (found,) = pylsl.resolve_byprop("name", name, timeout=60)
        inlet = pylsl.StreamInlet(found)
        assert inlet.info(30).get_channel_labels() == ["C3", "C4"]
        _, stamps_s = inlet.pull_chunk(timeout=60, max_samples=1751)  # One turn of the loop.
    gaps_s = sorted(np.diff(stamps_s))[-2:]
    assert gaps_s == pytest.approx([0.5, 1.0], abs=0.2)
