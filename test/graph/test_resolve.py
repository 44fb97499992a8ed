"""The order in which settings win over each other."""

import pytest

from mi_bci_nodes.calibration.plan import Plan
from mi_bci_nodes.calibration.profile import Outcome, Profile
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.graph.resolve import calibrated_parameters, resolve_config


@pytest.fixture
def profile(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    profile = Profile("rider1")
    profile.begin(Plan()).finish(Outcome(GestureSettings(clench_channel="calibration")))
    return profile


def test_each_source_wins_over_those_before_it(profile, tmp_path):
    def channel(*sources):
        return resolve_config(*sources).gestures.clench_channel

    assert resolve_config("muse").stream != resolve_config().stream
    assert channel("muse", "rider1") == "calibration"
    files = [tmp_path / "first.yaml", tmp_path / "second.yaml"]
    for path in (profile.settings_path, *files):
        path.write_text(f"gestures.clench_channel: {path.stem}")
    assert channel("muse", "rider1") == "settings"
    assert channel("muse", "rider1", files[:1]) == "first"
    for option, expected in ((None, "second"), ("option", "option"), ("", "")):
        assert channel("muse", "rider1", files, {"gestures.clench_channel": option}) == expected


def test_the_released_method_of_a_profile_still_gives_its_parameters(profile):
    assert profile.parameters() == calibrated_parameters(profile)
