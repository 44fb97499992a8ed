"""The benchmark's targets, on the public recordings."""

from testbed.gestures import detection as gestures
from testbed.gestures import headband, wearers
from testbed.gestures.wearer_data import TUNING


def test_clenches_meet_their_targets(data):
    assert [row for row in gestures.clench_rows(data) if not row.met] == []


def test_blinks_meet_their_targets(data):
    assert [row for row in gestures.blink_rows(data) if not row.met] == []


def test_two_wearers_meet_their_targets(data):
    """A quick part of `benchmarks.gestures.wearers`. Rates an hour need all of it."""
    people = TUNING[4:6]
    rows = wearers.wearer_rows(data, people) + wearers.lifted_rows(data, people)
    rows += wearers.trouble_rows(data, people, "muse_p02")
    assert [row for row in rows if not row.met] == []


def test_peoples_own_gestures_on_a_forehead_band_meet_their_targets(data):
    rows = [*headband.clench_rows(data), headband.blink_row(data)]
    assert [row for row in rows if not row.met] == []
    assert sum("Refused" in row.result for row in rows) <= 1
