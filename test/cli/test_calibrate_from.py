"""`calibrate --from`, and `replay` with the profile that it makes."""

import json
from dataclasses import replace

import numpy as np
import pytest

from mi_bci_nodes.api.recordings import as_raw
from mi_bci_nodes.calibration.verdict import verdict_stage
from mi_bci_nodes.decoding.model import load_model
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Event, Recording, joined
from mi_bci_nodes.launching.resolve import Sources
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import Profile
from mi_bci_nodes.sim.riders import synthetic
from mi_bci_nodes.sim.riders.artefacts import Artefact, ElectrodeTrouble
from mi_bci_nodes.validation.errors import InputError
from testbed.gestures.wearer_data import wearer, with_pieces

SCANNING = ["--profile", "rider", "--paradigm", "none"]


@pytest.fixture(scope="module")
def person(data):
    return wearer(data, 6)


@pytest.fixture
def run(tmp_path, run_json):
    """A command on a recording, which is first saved as MNE would save it."""

    def run(*words):
        [recording] = [word for word in words if isinstance(word, Recording)]
        as_raw(recording).save(path := tmp_path / "one_raw.fif", overwrite=True, verbose="error")
        return run_json(*(path if word is recording else word for word in words))

    return run


def test_a_new_profile_is_learnt_from_a_file_and_takes_two_blinks_to_move(person, run):
    status, result, said = run("calibrate", "--from", person.calibration(), *SCANNING)
    assert (status, result["verdict"]) == (0, "scanning")
    assert result["clench_contrast"] > 6
    assert result["blink_contrast"] > 1.5
    assert "times the resting level" in said
    [copy] = Profile("rider").latest().recordings()
    assert len(read_recording(copy).events) == 17

    clench = ("c", 21, person.in_check.clenches[0])
    pieces = [("blink", at_s, person.later.blinks[0]) for at_s in (6.0, 16.0, 18.0)]
    ride = with_pieces(person.runs[0].crop(0, 160 * 26), [*pieces, clench])
    status, result, _ = run("replay", ride, "--profile", "rider", "--armed")
    assert [one["kind"] for one in result["events"]] == ["blink"] * 3 + ["clench", "long_clench"]
    assert [round(one["time"]) for one in result["commands"]] == [19]
    Profile("rider").settings_path.write_text("drive: {confirm: false}")
    _, result, _ = run("replay", ride, "--profile", "rider", "--armed")
    assert len(result["commands"]) == 3


def test_a_person_whose_clench_is_not_heard_gets_status_1_and_a_profile_that_is_refused(
    person, run
):
    at_rest = replace(person.runs[0], events=person.calibration().events)
    status, result, _ = run("calibrate", "--from", at_rest, *SCANNING)
    assert (status, result["verdict"]) == (1, "must_not_drive")
    assert "must not drive" in run("replay", person.runs[0], "--profile", "rider")[2]


def test_somebody_who_never_blinks_must_not_drive_but_may_have_therapy(person, run):
    cued = person.calibration()
    clenches = [("", one.onset_s, person.in_check.clenches[0]) for one in cued.events[1::2]]
    unblinking = replace(with_pieces(person.check_run, clenches), events=cued.events)
    status, result, said = run("calibrate", "--from", unblinking, *SCANNING)
    assert (status, result["verdict"]) == (1, "must_not_drive")
    assert "No deliberate blink has been seen" in said
    assert "was not seen" in verdict_stage(Profile("rider").latest(), None).text
    with pytest.raises(InputError, match="must not drive"):
        Sources(None, "rider").resolve()
    assert Sources(None, "rider").resolve(blinks=False).gestures.jaw_shares


def test_the_verdict_names_the_poor_one_of_two_jaw_electrodes(person, run):
    cued = person.calibration()
    montage = replace(cued.montage, labels=("F8", "F7", "AF4", "O1"))
    samples = cued.read(0, cued.samples)[cued.montage.rows(montage.labels)]
    samples[1] = person.check_run.read(0, cued.samples)[cued.montage.find("F7")]
    poor = Recording.from_array("poor", montage, samples, cued.events)
    assert "hardly shows at F7:" in run("calibrate", "--from", poor, *SCANNING)[2]
    assert "not clear enough at F7." in verdict_stage(Profile("rider").latest(), None).text


def test_a_file_without_the_spans_is_an_error_that_leaves_no_profile(person, run):
    status, _, said = run("calibrate", "--from", person.runs[0], *SCANNING)
    assert (status, "marked `clench`" in said) == (2, True)
    assert not Profile("rider").folder.exists()


def test_imagery_in_the_file_is_trained_on_and_a_repeated_trial_counts_once(run):
    rng = np.random.default_rng(0)
    imagery, gestures = synthetic.imagery_recording(20, rng), synthetic.gesture_recording(rng)
    imagery = joined([imagery, imagery.crop(0, imagery.samples // 2)])
    motor = imagery.read(0, imagery.samples)[[0, 1]]
    samples = np.hstack(
        [
            np.vstack([gestures.read(0, gestures.samples), motor[:, : gestures.samples]]),
            np.vstack([5 * rng.standard_normal((2, imagery.samples)), motor]),
        ]
    )
    later = [Event(one.name, one.onset_s + 72, one.duration_s) for one in imagery.events]
    montage = type(imagery.montage)(("F8", "FC4", "C3", "C4"), 128.0)
    both = Recording.from_array("both", montage, samples, [*gestures.events, *later])
    status, result, _ = run(
        "calibrate", "--from", both, "--profile", "rider", "--decoder", "tangent"
    )
    assert (status, result["verdict"]) == (0, "ready")
    assert Sources(None, "rider").resolve().graph.model.endswith("decoder.model")
    assert load_model(Profile("rider").latest().model_path).validation.trials == 20


def test_replay_names_the_electrode_of_a_fault(person, run):
    alone = person.runs[0].crop(0, 160 * 12)
    montage = type(alone.montage)(("F8", "AF4"), 160.0)
    samples = alone.read(0, alone.samples)[alone.montage.rows(montage.labels)]
    lift = ElectrodeTrouble(Artefact.LIFT, montage, np.random.default_rng(0))
    samples[:, 160 * 6 :] = lift.applied(samples[:, 160 * 6 :])
    [fault] = run("replay", Recording.from_array("lift", montage, samples))[1]["faults"]
    assert (fault["kind"], fault["electrodes"], 6 < fault["time"] < 7) == ("lifted", ["F8"], True)


def test_a_profile_as_first_released_opens_and_gets_the_safe_default():
    profile = Profile("old")
    profile.folder.mkdir(parents=True)
    profile.settings_path.write_text("config_version: 1\ndrive:\n  speed_mps: 0.3\n")
    gestures = {
        "clench_channel": "T8",
        "blink_channel": "AF4",
        "clench_uv": 80.0,
        "brow_share": 0.8,
        "blink_uv": 200.0,
        "blink_gap_s": 0.39,
        "blink_gesture": "double",
    }
    outcome = {"gestures": gestures, "must_not_drive": "", "has_model": False, "simulated": False}
    (profile.begin(Plan()).folder / "outcome.json").write_text(
        json.dumps({"version": 1, **outcome})
    )
    config = Sources(None, "old").resolve()
    assert (config.gestures.clench_uv, config.drive.confirm) == (80.0, True)
