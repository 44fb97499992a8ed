import mne
import pytest

from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import Outcome, Profile
from test.gestures.signals import Eeg


def test_three_held_clenches_give_three_stops_three_armings_and_nothing_else(run_json, data):
    _, result, said = run_json("replay", data / "gestures/epoc_clench_raw.fif")
    events = result["events"]
    assert [event["kind"] for event in events] == ["clench", "long_clench"] * 3
    assert "blink is read on AF4" in said


def test_a_model_replays_a_file_without_gesture_channels_and_says_so(run_json, data, tmp_path):
    graz, model = data / "imagery/graz.gdf", tmp_path / "graz.model"
    assert run_json("train", graz, "-o", model, "--decoder", "tangent")[0] == 0
    _, result, said = run_json("replay", graz, "--model", model)
    assert {event["kind"] for event in result["events"]} == {"left", "right"}
    assert "Skipped clenches and blinks" in said


def test_blinks_are_replayed_where_there_is_no_stop_channel(run_json, data):
    _, result, said = run_json("replay", data / "gestures/cyton_natural_blinks_3_raw.fif")
    assert result["events"] == []
    assert "Skipped clenches:" in said


def test_a_profile_gives_the_persons_own_settings(run_json, data):
    Profile("rider").begin(Plan()).finish(Outcome(GestureSettings(clench_channel="C4")))
    cyton = data / "gestures/cyton_cued_420_2_raw.fif"
    _, result, _ = run_json("replay", cyton, "--profile", "rider")
    assert [event["kind"] for event in result["events"]].count("clench") == 8


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["imagery/graz.gdf"], "no jaw channel"),
        (["gestures/epoc_clench_raw.fif", "--blink-channel", "FC4"], "no channel FC4"),
        (["gestures/epoc_clench_raw.fif", "--model", __file__], "is not a model"),
        (["absent.fif"], "absent.fif"),
    ],
)
def test_bad_input_is_named(run_json, data, words, message):
    status, _, said = run_json("replay", data / words[0], *words[1:])
    assert (status, message in said) == (2, True)


def test_relabelled_channels_are_named_and_turn_nothing(run_json, data, tmp_path):
    folder, model = data / "awkward/relabelled", tmp_path / "m.model"
    calibration = folder / "calibration_raw.fif"
    assert run_json("train", calibration, "-o", model, "--decoder", "tangent")[0] == 0
    _, result, said = run_json("replay", folder / "rest_reversed_raw.fif", "--model", model)
    [fault] = result["faults"]
    assert (fault["kind"], fault["time"]) == ("unlike_calibration", pytest.approx(10, abs=0.1))
    assert not [event for event in result["events"] if event["time"] > fault["time"]]
    assert "unlike the model's calibration" in said


def test_a_drive_is_replayed_with_the_thresholds_of_its_gesture_check(run_json, tmp_path):
    eeg, path = (
        Eeg(42, 128.0).clench(30, 2, 24).blink(35, 35.3, size_uv=110),
        tmp_path / "d_raw.fif",
    )
    for number in range(3):
        eeg.clench(9.5 + 3.5 * number, 2, 36)
        eeg.blink(21 + 2.5 * number, 21.3 + 2.5 * number, size_uv=120)
    info = mne.create_info([*eeg.montage.labels], 128.0, "eeg")
    mne.io.RawArray(1e-6 * eeg.data, info, verbose=False).save(path, verbose=False)

    def later_kinds(*options):
        _, result, said = run_json("replay", path, *options)
        assert ("The gesture check passed" in said) == bool(options)
        return [event["kind"] for event in result["events"] if event["time"] > 29]

    assert later_kinds() == ["clench"]
    assert later_kinds("--check") == ["clench", "long_clench", "blink"]
