import json

import pytest

from mi_bci_nodes.cli.main import main
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import Outcome, Profile


def test_three_held_clenches_give_three_stops_three_armings_and_nothing_else(mi_bci, data):
    done = mi_bci("replay", data / "gestures/epoc_clench_raw.fif", "--json")
    events = json.loads(done.stdout)["events"]
    assert [event["kind"] for event in events] == ["clench", "long_clench"] * 3
    assert "blink is read on AF4" in done.stderr


def test_a_model_replays_a_file_without_gesture_channels_and_says_so(mi_bci, data, tmp_path):
    graz, model = data / "imagery/graz.gdf", tmp_path / "graz.model"
    assert mi_bci("train", graz, "-o", model, "--decoder", "tangent").returncode == 0
    done = mi_bci("replay", graz, "--model", model, "--json")
    assert {event["kind"] for event in json.loads(done.stdout)["events"]} == {"left", "right"}
    assert "Skipped clenches and blinks" in done.stderr


def test_blinks_are_replayed_where_there_is_no_stop_channel(data, capfd):
    assert main(["replay", str(data / "gestures/cyton_natural_blinks_3_raw.fif"), "--json"]) == 0
    printed = capfd.readouterr()
    assert json.loads(printed.out)["events"] == []
    assert "Skipped clenches:" in printed.err


def test_a_profile_gives_the_persons_own_settings(data, capfd, monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    Profile("rider").begin(Plan()).finish(Outcome(GestureSettings(clench_channel="C4")))
    cyton = data / "gestures/cyton_cued_420_2_raw.fif"
    assert main(["replay", str(cyton), "--profile", "rider", "--json"]) == 0
    kinds = [event["kind"] for event in json.loads(capfd.readouterr().out)["events"]]
    assert kinds.count("clench") == 8


@pytest.mark.parametrize(
    ("words", "message"),
    [
        (["imagery/graz.gdf"], "no jaw channel"),
        (["gestures/epoc_clench_raw.fif", "--blink-channel", "FC4"], "no channel FC4"),
        (["gestures/epoc_clench_raw.fif", "--model", __file__], "is not a model"),
        (["absent.fif"], "absent.fif"),
    ],
)
def test_bad_input_is_named(data, capfd, words, message):
    assert main(["replay", str(data / words[0]), *words[1:]]) == 2
    assert message in capfd.readouterr().err
