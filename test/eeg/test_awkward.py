"""The awkward files among the public recordings: each has a property that people have reported."""

import resource
from dataclasses import replace

import pytest

from mi_bci_nodes.decoding.model import load_model, save_model

MOTOR = ["C3", "Cz", "C4"]
SIDES = {"left": 1, "right": 1}


@pytest.fixture
def run(data, run_json):
    """A command's JSON, and all that it printed for people."""

    def in_this_process(command, name, *words):
        status, result, said = run_json(command, data / "awkward" / name, *words)
        assert status == 0, said
        return result, said

    return in_this_process


@pytest.fixture
def train(run, tmp_path):
    return lambda name, *words: run(
        "train", name, "--decoder", "tangent", "-o", tmp_path / "m", *words
    )


@pytest.mark.parametrize(
    ("name", "right"),
    [
        ("edf_other_channels.edf", {"channels": MOTOR, "events": {"100": 3}}),
        ("bdf_status_upper_byte.bdf", {"events": {"1": 2, "2": 2}, "breaks": 0}),
        ("bdf_analogue_trigger.bdf", {"events": SIDES, "channels": MOTOR}),
        ("bdf_status_pause.bdf", {"events": {}, "breaks": 1}),
        ("xdf_marker_with_rate.xdf", {"events": {"769": 2, "770": 1}}),
        ("xdf_marker_pairs.xdf", {"events": {"769": 2, "770": 1}}),
        ("xdf_cut_footer.xdf", {"samples": 2560, "events": SIDES}),
        ("xdf_unclosed.xdf", {"samples": 2432, "events": SIDES}),
        ("terminal_escapes.edf", {"events": {r"\x1b[2Jleft": 1}}),
        ("bids_events/sub-01/eeg/sub-01_task-mi_eeg.edf", {"events": {"left": 10, "right": 10}}),
        ("gdf_missing_values.gdf", {"breaks": 2, "std_uv": pytest.approx([4.0] * 3, abs=0.1)}),
        ("edf_unterminated_timekeeping.edf", {"events": SIDES}),
        ("fif_bad_channel_raw.fif", {"bad_channels": ["Cz"]}),
        (
            "muse_late_marker_column.csv",
            {"channels": ["TP9", "AF7", "AF8", "TP10"], "samples": 1500},
        ),
    ],
)
def test_inspect_says_what_the_file_holds(run, name, right):
    found, _ = run("inspect", name)
    assert {key: found[key] for key in right} == right


def test_sockets_are_chosen_by_their_place_on_the_cap(train):
    found, printed = train("biosemi_abc_labels.edf")
    assert {"D19", "B22"} <= set(found["channels"])
    assert not {"C3", "C4"} & set(found["channels"])
    assert "BioSemi's sockets" in printed


def test_a_bad_channel_is_left_out_unless_asked_for(train):
    found, _ = train("fif_bad_channel_raw.fif")
    assert found["channels"] == ["C3", "C4", "CP3", "CP4"]
    assert found["left_out"]["channels"] == {"Cz": "marked bad"}
    assert "Cz" in train("fif_bad_channel_raw.fif", "--keep-bad-channels")[0]["channels"]


@pytest.mark.parametrize("name", ["gdf_rejected_trials.gdf", "edf_bad_spans.edf"])
def test_bad_trials_are_neither_learned_nor_scored(train, run, data, tmp_path, name):
    found, printed = train(name)
    assert (found["trials"], found["left_out"]["trials"]) == (22, 8)
    assert "Left out 8 trials" in printed
    # Without the fingerprints, with which it would refuse its own trials.
    save_model(replace(load_model(tmp_path / "m"), fingerprints=None), tmp_path / "m")
    words = ("evaluate", tmp_path / "m", data / "awkward" / name)
    assert run(*words)[0]["trials"] == 22
    assert run(*words, "--keep-bad-spans")[0]["trials"] == 30


def capped():
    """Ends a run that has lost its bounds before it takes the computer with it."""
    resource.setrlimit(resource.RLIMIT_DATA, (3 * 10**9,) * 2)
    resource.setrlimit(resource.RLIMIT_CPU, (30, 30))


@pytest.mark.parametrize(
    ("command", "name", "cause"),
    [
        ("inspect", "brainvision_billion_channels.vhdr", "limit is 1024"),
        ("inspect", "eeglab_billion_channels.set", "limit is 1024"),
        ("doctor --config", "config_alias_list.yaml", "aliases expand"),
        ("demo --headless --world", "world_alias_walls.yaml", "aliases expand"),
        ("demo --headless --world", "yaml_long_blank.yaml", "characters long"),
    ],
)
def test_a_file_without_bounds_is_refused_in_a_line(mi_bci, data, command, name, cause):
    done = mi_bci(*command.split(), data / "awkward" / name, preexec_fn=capped)
    assert done.returncode == 2
    assert cause in done.stderr
    assert len(done.stderr.splitlines()) == 1
