"""Files whose fault is easily taken for another."""

import numpy as np
import pytest

from mi_bci_nodes.decoding.model import save_model
from mi_bci_nodes.decoding.preprocessing.channels import find_faults
from mi_bci_nodes.decoding.starter.model import load_starter, on_channels
from mi_bci_nodes.decoding.trials import find_trials, trials_left_out
from mi_bci_nodes.eeg.recording import Event, Recording
from mi_bci_nodes.eeg.samples import Montage
from test.eeg.formats.writers import xdf, xdf_stream

LABELS = ("F8", "FC4", "C3", "C4", "Cz")
TIMES_S = np.arange(250 * 20) / 250
EEG_UV = np.random.default_rng(0).normal(0, 8, (len(LABELS), len(TIMES_S)))


def table(path, eeg_uv, marks=0 * TIMES_S):
    header = ",".join(("time", *LABELS, "label"))
    np.savetxt(path, np.c_[TIMES_S, eeg_uv.T, marks], "%.4f", ",", header=header, comments="")
    return path


@pytest.mark.parametrize("hum_hz", [50, 60])
def test_hum_is_no_heartbeat_and_hides_none(hum_hz):
    hum = np.sin(2 * np.pi * hum_hz * TIMES_S + 1)
    heart_uv = 300 * np.exp(-0.5 * ((TIMES_S % 0.85 - 0.4) / 0.012) ** 2)
    added_uv = [300 * hum, 5000 * hum, heart_uv, heart_uv + 100 * hum, 0 * hum]
    montage = Montage(tuple(f"ch{number}" for number in range(1, 6)), 250.0)
    faults = find_faults(Recording.from_array("a", montage, EEG_UV + added_uv, []))
    assert faults == {"ch3": "heartbeat", "ch4": "heartbeat"}


def test_cues_of_two_classes_at_one_instant_are_left_out_and_counted():
    cues = [("left", 2), ("769", 2), ("left", 9), ("right", 9), ("right", 9), ("right", 16)]
    events = [Event(name, onset_s) for name, onset_s in cues]
    recording = Recording.from_array("a", Montage(LABELS, 250.0), EEG_UV, events)
    found = [(trial.label, trial.first / 250) for trial in find_trials(recording)]
    assert found == [("rest", 0), ("left", 2), ("rest", 14), ("right", 16)]
    assert trials_left_out([recording], None) == {"cued at the same instant as another class": 3}


@pytest.mark.long
def test_train_gives_the_shared_files_their_due(run_json, data, tmp_path):
    def train(name):
        words = ("-o", tmp_path / f"{name}.model", "--decoder", "tangent")
        return run_json("train", data / f"awkward/{name}_raw.fif", *words)

    status, _, said = train("hum_on_numbered_channels")
    assert (status, "heartbeat" in said) == (0, False)
    _, result, said = train("cues_at_one_instant")
    assert (result["trials"], "Left out 4 trials" in said) == (24, True)


def test_markers_on_another_clock_are_named(run_json, tmp_path):
    markers = xdf_stream(2, "Markers", [[769], [770]], [1.7e9, 1.7e9 + 8], rate_hz=0)
    xdf(tmp_path / "a.xdf", xdf_stream(1, "EEG", EEG_UV.T, 100 + TIMES_S, LABELS), markers)
    status, _, said = run_json("train", tmp_path / "a.xdf", "-o", tmp_path / "a.model")
    assert (status, "another clock" in said.splitlines()[-1]) == (2, True)
    assert "--events" not in said


def test_a_label_of_0_is_explained(run_json, tmp_path):
    path, events = table(tmp_path / "a.csv", EEG_UV, TIMES_S // 5 % 2), "left=0,right=1"
    status, _, said = run_json("train", path, "-o", tmp_path / "a.model", "--events", events)
    assert (status, "0 means that there is no event" in said) == (2, True)


@pytest.mark.parametrize(
    ("flat", "told"),
    [("FC4", "--blink-channel"), ("F8", "--clench-channel"), ("C3", "flat or bad C3")],
)
def test_replay_names_a_flat_channel_that_it_needs(run_json, tmp_path, flat, told):
    path = table(tmp_path / "a.csv", EEG_UV * [[label != flat] for label in LABELS])
    assert told in run_json("replay", path, "--model", "starter")[2]


def test_replay_says_why_a_model_with_a_flat_channel_decodes_nothing(run_json, tmp_path):
    save_model(on_channels(load_starter(), ["C3", "Cz", "C4"]), model := tmp_path / "a.model")
    path = table(tmp_path / "a.csv", EEG_UV * [[label != "Cz"] for label in LABELS])
    _, result, _ = run_json("replay", path, "--model", model)
    assert not result["events"]
    assert "Cz is mostly flat" in result["notes"][-1]
    assert "flat" not in run_json("replay", path)[2]
