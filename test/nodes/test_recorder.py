import json

import pytest

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.graph.config import Config
from mi_bci_nodes.graph.simulation import with_emulated_board, with_simulated_rider

APART_S = 0.45


@pytest.mark.live
@pytest.mark.usefixtures("ros")
def test_a_recorded_drive_replays_to_the_same_decisions(synthetic_rider, mi_bci, tmp_path):
    from mi_bci_nodes.cli.journey import drive_live

    path = tmp_path / "drive.vhdr"
    config = with_emulated_board(Config().updated({"record": str(path)}), tmp_path)
    config = with_simulated_rider(
        config, tmp_path, synthetic_rider.repertoire, synthetic_rider.model
    )
    drive_live(config, tmp_path, 120, until=lambda seen: seen.turns >= 2 and not seen.status.moving)

    events = read_recording(path).events
    live = [(one.onset_s, one.name.removeprefix("go_")) for one in events]
    done = mi_bci("replay", path, "--model", config.graph.model, "--json")
    replayed = [(one["time"], one["kind"]) for one in json.loads(done.stdout)["events"]]
    # A replay has no chair, so it also reports what a disarmed one ignores.
    armed_s = next(at_s for at_s, name in live if name == "armed")
    # The drive's last decision may come later in the replay, by as much as any other.
    ended_s = live[-1][0] + APART_S
    until_s = next((at_s + 0.1 for at_s, name in live if name == "disarmed"), ended_s)
    for kinds, from_s in (({"clench", "long_clench", "blink"}, 0), ({"left", "right"}, armed_s)):
        then, now = (
            [(at_s, name) for at_s, name in found if name in kinds and from_s < at_s < until_s]
            for found in (live, replayed)
        )
        assert then
        assert [name for _, name in now] == [name for _, name in then]
        assert [at_s for at_s, _ in now] == pytest.approx([at_s for at_s, _ in then], abs=APART_S)
