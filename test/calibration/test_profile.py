import json
from dataclasses import replace

import numpy as np
import pytest

from mi_bci_nodes.calibration import analysis
from mi_bci_nodes.calibration.analysis import Verdict
from mi_bci_nodes.calibration.verdict import verdict_name
from mi_bci_nodes.cli.main import main
from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.scores import Scores
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.eeg.recording import Event, Recording
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.launching.resolve import Sources, calibrated_parameters
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import Outcome, Profile
from mi_bci_nodes.system.folders import use_writable_folders
from mi_bci_nodes.validation.errors import InputError

SPEC = FrontEndSpec(("C3", "C4"), 128.0, 1.0, ((8.0, 30.0),), reference=np.eye(2)[None])
MODEL = Model("none", SPEC, ("left", "right", "rest"), ())


def test_driving_takes_the_last_finished_calibration_and_the_persons_limits(profile):
    profile.begin(Plan()).finish(Outcome(GestureSettings(clench_channel="F7")))
    profile.settings_path.write_text("drive: {speed_mps: 0.2}")
    second = profile.begin(Plan())
    second.finish(Outcome(GestureSettings(clench_channel="T8"), has_model=True))
    profile.begin(Plan())
    config = Sources("muse", "rider1").resolve()
    assert (config.gestures.clench_channel, config.drive.speed_mps) == ("T8", 0.2)
    assert config.graph.model == str(second.model_path)


@pytest.mark.parametrize(
    ("name", "outcome", "cause"),
    [
        ("rider1", None, "no finished calibration"),
        ("rider1", Outcome(GestureSettings(), must_not_drive="Too weak."), "Too weak."),
        ("default", Outcome(GestureSettings(), must_not_drive="Too weak."), "Too weak."),
        ("rider1", Outcome(GestureSettings(), simulated=True), "simulated rider"),
    ],
)
def test_run_refuses_a_profile_that_may_not_drive_named_or_not(capsys, name, outcome, cause):
    session = Profile(name).begin(Plan())
    if outcome:
        session.finish(outcome)
    assert main(["run", "--port", "absent", *["--profile", name] * (name != "default")]) == 2
    assert cause in capsys.readouterr().err


@pytest.mark.parametrize(
    ("stored", "name"),
    [
        ({"must_not_drive": "Your eyes are restless.", "restless_eyes": True}, "restless_eyes"),
        ({"must_not_drive": "Blinks at rest would send the chair forward."}, "restless_eyes"),
        ({"must_not_drive": "The clench cannot be told reliably from rest."}, "weak_clench"),
    ],
)
def test_why_a_person_must_not_drive_is_read_from_any_releases_outcome(profile, stored, name):
    session = profile.begin(Plan())
    outcome = {"version": 1, "gestures": {}, "has_model": False, "simulated": False, **stored}
    (session.folder / "outcome.json").write_text(json.dumps(outcome))
    assert verdict_name(session, None) == name


def test_played_eeg_cannot_enter_a_persons_profile(profile):
    profile.begin(Plan()).new_recording().write_text("[Comment]\norigin=headset\n")
    profile.check_origin("headset")
    with pytest.raises(InputError, match="another --profile"):
        profile.check_origin("played")


@pytest.mark.parametrize(
    ("content", "cause"),
    [("{", "damaged"), ('{"version": 2}', "format 2"), ('{"version": 1}', "gestures is missing")],
)
def test_a_damaged_or_newer_profile_is_named(profile, content, cause):
    (profile.begin(Plan()).folder / "outcome.json").write_text(content)
    with pytest.raises(InputError, match=rf"outcome\.json.*{cause}"):
        calibrated_parameters(profile)


def test_a_relative_data_folder_is_used(monkeypatch, tmp_path):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_DATA_HOME", "mine")
    use_writable_folders()
    assert Profile("a").folder == tmp_path / "mine" / "mi_bci_nodes" / "profiles" / "a"


@pytest.mark.parametrize("name", ["..", "a/b", "", ".hidden"])
def test_a_name_cannot_leave_the_data_folder(name):
    with pytest.raises(InputError, match="profile's name"):
        Profile(name)


@pytest.mark.parametrize(
    ("right", "wrong", "verdict"),
    [
        (25, 5, Verdict.READY),
        (5, 5, Verdict.RECORD_MORE),
        (20, 10, Verdict.RECORD_MORE),
        (16, 14, Verdict.SCANNING),
        (60, 30, Verdict.SCANNING),
    ],
)
def test_the_verdict(right, wrong, verdict):
    scores = Scores(("left", "right"), ((right, wrong, 0), (wrong, right, 0)))
    assert analysis.judge(replace(MODEL, validation=scores)) is verdict


def test_realigning_moves_the_reference_as_rest_has_moved():
    noise = np.random.default_rng(0).normal(0, 10, (2, 128 * 31))
    montage, events = Montage(SPEC.channels, 128.0), [Event("rest", 0, 30), Event("clench", 30, 1)]
    then = Recording.from_array("then", montage, noise, events)
    today = Recording.from_array("today", montage, noise * [[2], [1]], events[:1])
    reference = analysis.realigned(MODEL, [then], today).front_end.reference
    np.testing.assert_allclose(reference[0], [[4, 0], [0, 1]], atol=0.15)
