"""The benchmark's targets, on the public recordings."""

from benchmarks import gestures


def test_clenches_meet_their_targets(data):
    assert [row for row in gestures.clench_rows(data) if not row.met] == []


def test_blinks_meet_their_targets(data):
    assert [row for row in gestures.blink_rows(data) if not row.met] == []
