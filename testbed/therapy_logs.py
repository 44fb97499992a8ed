"""Therapy logs made to order, with every event that a session would have logged."""

import msgspec

from mi_bci_nodes.therapy.record import events
from mi_bci_nodes.therapy.record.folders import new_session_folder
from mi_bci_nodes.therapy.record.log import LOG, VERSION
from mi_bci_nodes.therapy.status import Phase

_ERD = {"C3": {"mu": -40.0, "beta": -10.0}, "C4": {"mu": -12.5, "beta": 3.0}}
_REST = {"left_hand": 0.0, "right_hand": 0.0}


def write_log(folder, trials, started="2030-03-01T10:00:00", name="p07", notes="", plan="Hands"):
    """A session that was finished. `trials` has each one's cued class and its answer."""
    about = {"name": plan, "blocks": 1, "still_trials": len(trials)}
    lines = [events.Heading(VERSION, started, name, notes, about, "headset", events.CLOSED_LOOP)]
    movements = 0
    for number, (label, answer) in enumerate(trials, 1):
        at_s, cue = 20.0 * number, "rest" if label == "rest" else f"{label}_hand"
        lines += [
            events.Entered(at_s - 5, Phase.REST),
            events.Cued(at_s, number, 1, cue, label, 0.7),
            events.Entered(at_s + 3, Phase.IMAGERY),
            events.Answered(at_s + 5, answer),
            events.Desynchronised(at_s, at_s, _ERD),
        ]
        if label == answer != "rest":
            movements += 1
            spans = {**dict.fromkeys(_REST, (0.0, 0.0)), cue: (0.0, 50.0)}
            lines += [
                events.Started(at_s + 5, Phase.MOVING, _REST, [{cue: 50.0}, {cue: 0.0}], 45.0),
                events.Travelled(at_s + 9, movements, _REST, True, spans, spans, _REST),
                events.Arrived(at_s + 9),
            ]
    end_s = 20.0 * len(trials) + 10
    lines += [events.Travelled(end_s, movements, _REST, True, {}, {}, {}), events.Ended(end_s)]
    session = new_session_folder(folder)
    (session / LOG).write_bytes(msgspec.json.Encoder().encode_lines(lines))
    return session
