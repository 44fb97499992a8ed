"""People's own gestures on a forehead band: checked on the first three, and scored on the rest."""

from collections.abc import Iterator
from itertools import cycle
from pathlib import Path

import numpy as np

from mi_bci_nodes.eeg.recording import Event, Recording
from mi_bci_nodes.eeg.samples import Array, Chunk
from mi_bci_nodes.gestures.check import REST_S, CheckProgress, GestureCheck
from mi_bci_nodes.gestures.reading import Gesture
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.gestures.tuning.blink import tune_blink
from mi_bci_nodes.gestures.tuning.cues import FEWEST_CUES, Cues
from testbed.gestures import gesture_data
from testbed.gestures.detection import Row, found, listen

_LONG_S = 2.0
_SLACK_S = 0.5
"""The cues are marked in whole seconds."""


def clench_rows(data: Path) -> list[Row]:
    rows = []
    for path in sorted((data / "headband").glob("*_clench_*.edf")):
        run = gesture_data.headband(data, path.stem)
        first = [event for event in run.events if event.duration_s >= _LONG_S][:FEWEST_CUES]
        progress = _checked(run, first)
        if progress.settings:
            later = [
                Event("later", one.onset_s - _SLACK_S, one.duration_s + _SLACK_S)
                for one in run.events
                if one.onset_s > first[-1].onset_s
            ]
            marked = Recording.from_array(run.name, run.montage, run.read(0, run.samples), later)
            heard = [listen(marked, progress.settings)]
            stops, count = found(heard, Gesture.CLENCH, "later")
            long = sum(one.duration_s >= _LONG_S for one in later)
            armings = found(heard, Gesture.LONG_CLENCH, "later")[0]
            result = f"{stops} of {count} stop, and {armings} arm; {long} are long"
            met = stops == count
        else:
            result = f"Refused: {progress.failure}"
            met = bool(progress.failure and progress.failure.subject)
        rows.append(Row("Later clenches", path.stem, result, "all stop, or refused by name", met))
    return rows


def blink_row(data: Path) -> Row:
    """That file has no clench, and no rest but the pauses, so only the check's tuning is run."""
    run = gesture_data.headband_blinks(data)
    first = gesture_data.clips(run, "double_blink")[:FEWEST_CUES]
    later = [event for event in run.events if event.name == "double_blink"][FEWEST_CUES:]
    rest = gesture_data.end_to_end(list(_pauses(run, later[0].onset_s, 0.0)))
    tuning = tune_blink(Cues(run.montage, [rest], [], first), GestureSettings("AF8"), "double")
    marked = Recording.from_array(run.name, run.montage, run.read(0, run.samples), later)
    heard = [listen(marked, tuning.settings)] if tuning else []
    hits = found(heard, Gesture.BLINK, "double_blink")[0]
    return Row("Later double blinks", run.name, f"{hits} of {len(later)}", "≥ 7", hits >= 7)


def _checked(run: Recording, clenches: list[Event]) -> CheckProgress:
    """The run begins railed, so its rest is taken from between its cues."""
    rate_hz = run.montage.rate_hz
    rest = gesture_data.end_to_end(list(_pauses(run, run.events[-1].onset_s, _SLACK_S)))
    seconds = cycle(np.array_split(rest, rest.shape[1] // rate_hz, axis=1))
    pieces = [next(seconds) for _ in range(round(REST_S) + 2)]
    for event in clenches:
        first = round(event.onset_s * rate_hz)
        pieces += [
            run.read(first, first + round(event.duration_s * rate_hz)),
            next(seconds),
            next(seconds),
        ]
    check = GestureCheck(run.montage, GestureSettings(), blinks=False)
    return check.push(Chunk(gesture_data.end_to_end(pieces), 0.0))


def _pauses(run: Recording, until_s: float, slack_s: float) -> Iterator[Array]:
    rate_hz = run.montage.rate_hz
    for one, following in zip(run.events, run.events[1:], strict=False):
        start_s, end_s = one.onset_s + one.duration_s + slack_s, following.onset_s - slack_s
        if start_s + 0.2 < end_s <= until_s:
            yield run.read(round(start_s * rate_hz), round(end_s * rate_hz))
