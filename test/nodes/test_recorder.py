import json
from itertools import zip_longest

import pytest

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.graph.config import Config
from mi_bci_nodes.graph.simulation import with_emulated_board, with_simulated_rider

pytestmark = [pytest.mark.live, pytest.mark.usefixtures("ros")]

APART_S = 0.45


def test_a_recorded_drive_replays_to_the_same_decisions(synthetic_rider, mi_bci, tmp_path):
    from mi_bci_nodes.cli.journey import drive_live

    path = tmp_path / "drive.vhdr"
    config = with_emulated_board(Config().updated({"record": str(path)}), tmp_path)
    config = with_simulated_rider(
        config, tmp_path, synthetic_rider.repertoire, synthetic_rider.model
    )
    drive_live(config, tmp_path, 120, until=lambda seen: seen.turns >= 2 and not seen.status.moving)

    recording = read_recording(path)
    live = [(one.onset_s, one.name.removeprefix("go_")) for one in recording.events]
    done = mi_bci("replay", path, "--model", config.graph.model, "--json")
    replayed = [(one["time"], one["kind"]) for one in json.loads(done.stdout)["events"]]
    # A replay has no chair, so it also reports what a disarmed one ignores.
    armed_s = next(at_s for at_s, name in live if name == "armed")
    until_s = next((at_s + 0.1 for at_s, name in live if name == "disarmed"), recording.duration_s)
    for kinds, from_s in (({"clench", "long_clench", "blink"}, 0), ({"left", "right"}, armed_s)):
        then, now = (
            [(at_s, name) for at_s, name in found if name in kinds and from_s < at_s < until_s]
            for found in (live, replayed)
        )
        assert then
        assert now
        for one, other in zip_longest(then, now):
            if one and other:
                assert other == (pytest.approx(one[0], abs=APART_S), one[1]), (then, now)
            else:  # The end may fall between the live decision and the replayed one.
                assert (one or other)[0] > until_s - APART_S, (then, now)


def test_the_stop_for_a_headset_that_never_returns_is_recorded(tmp_path):
    from testbed.live import faults
    from testbed.live.chair_rig import ChairRig
    from testbed.live.rider import resting_headset
    from testbed.live.rig import PATIENCE_S, within

    path = tmp_path / "drive.vhdr"
    with ChairRig(tmp_path, resting_headset(), {"record": str(path)}) as rig:
        rig.await_ready()
        assert within(PATIENCE_S, path.exists)
        rig.arm()
        with faults.stream_ended(rig):
            within(5.0, lambda: "disarmed" in path.with_suffix(".vmrk").read_text())
            recording = read_recording(path)
    assert recording.events[-1].name == "disarmed"
    assert not recording.warnings
