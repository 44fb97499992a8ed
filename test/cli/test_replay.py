import json


def test_three_held_clenches_give_three_stops_three_armings_and_nothing_else(mi_bci, data):
    done = mi_bci("replay", data / "gestures/epoc_clench_raw.fif", "--json")
    events = json.loads(done.stdout)["events"]
    assert [event["kind"] for event in events] == ["clench", "long_clench"] * 3
    assert "blink is read on AF4" in done.stderr
