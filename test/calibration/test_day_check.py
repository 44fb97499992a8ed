import pytest

from mi_bci_nodes.calibration import analysis
from mi_bci_nodes.calibration.analysis import Verdict
from mi_bci_nodes.calibration.day_check import DayCheck, has_passed
from mi_bci_nodes.cli.main import main
from mi_bci_nodes.decoding.model import save_model
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.launching.resolve import calibrated_parameters
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import Outcome
from mi_bci_nodes.validation.errors import InputError
from test.calibration.recorded import record

CAP = Montage(("C3", "Cz", "C4"), 128.0)


@pytest.fixture
def session(profile):
    session = profile.begin(Plan())
    record(session.new_recording(), 16)
    model = analysis.fit_decoder(analysis.recorded(session), session.plan, TrainOptions("tangent"))
    save_model(model, session.trained_model_path)
    session.finish(Outcome(GestureSettings(), has_model=True))
    return session


@pytest.mark.parametrize(
    ("correct", "trials", "passed"),
    [(9, 10, True), (8, 10, None), (4, 10, None), (3, 10, False), (14, 20, True), (13, 20, False)],
)
def test_when_a_check_is_decided(correct, trials, passed):
    assert has_passed(correct, trials) is passed


def test_a_failed_check_sets_the_model_aside_until_another_passes(profile, session):
    trained = session.trained_model_path.read_bytes()
    for swapped, verdict in ((True, Verdict.RECORD_MORE), (False, Verdict.READY)):
        today = DayCheck(session, CAP)
        record(today.recording_path, 10, swapped, seed=1)
        assert today.decided()
        assert today.finish().verdict is verdict
        assert calibrated_parameters(profile)["model"][-14:] == (
            "" if swapped else "rest-001.model"
        )
    assert session.trained_model_path.read_bytes() == trained


def test_the_calibration_played_again_passes_no_check(session):
    today = DayCheck(session, CAP)
    record(today.recording_path, 16)
    with pytest.raises(InputError, match="was trained on the trials"):
        today.finish()


def test_another_headset_is_refused(session):
    with pytest.raises(InputError, match="no channel Cz"):
        DayCheck(session, Montage(("C3", "C4"), 128.0))


def test_a_profile_without_a_model_is_refused_before_the_headset_is_sought(profile, capsys):
    profile.begin(Plan()).finish(Outcome(GestureSettings()))
    assert main(["calibrate", "--profile", "rider1", "--check", "--headless"]) == 2
    assert "no model to check" in capsys.readouterr().err
