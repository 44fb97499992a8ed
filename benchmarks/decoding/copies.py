"""Copies of trials: how many are found, how many genuine ones are taken for copies, and the cost.

python -m benchmarks.decoding.copies
"""

import time
from collections.abc import Sequence
from dataclasses import replace

from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.decoding.training.copies import find_copies
from mi_bci_nodes.decoding.trials import find_trials
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Recording
from testbed.decoding.altered import ALTERATIONS, HARD
from testbed.recordings import data_folder

# The constants were chosen on the other people of these sets.
SETS = ("people/S0[2-5]*", "bci4_2b/B0[5-9]*", "openbci/p[23]*", "cap/p5*", "graz.gdf")
_NAMES = {"T0": "rest", "T1": "left", "T2": "right"}


def _imagery(recording: Recording) -> list[tuple[int, int]]:
    return [(one.first, one.last) for one in find_trials(recording) if one.label != REST]


def _found(recordings: Sequence[Recording], copy: Recording) -> list[bool]:
    spans = [
        c.span for c in find_copies([*recordings, copy], None) if c.recording == len(recordings)
    ]
    return [any(first <= span.first < last for span in spans) for first, last in _imagery(copy)]


def main() -> None:
    sets = []
    for pattern in SETS:
        paths = sorted((data_folder() / "imagery").glob(pattern))
        recordings = [
            replace(
                one, events=tuple(replace(e, name=_NAMES.get(e.name, e.name)) for e in one.events)
            )
            for one in map(read_recording, paths)
        ]
        started_s = time.process_time()
        false = len(find_copies(recordings, None))
        spent_s, count = (
            time.process_time() - started_s,
            sum(len(find_trials(x)) for x in recordings),
        )
        print(f"{pattern}: {false} of {count} trials and rests, in {spent_s:.1f} s", flush=True)
        sets.append(recordings)
    for name, alter in (ALTERATIONS | HARD).items():
        found = [
            hit
            for recordings in sets
            for at in range(0, len(recordings), 9)
            for hit in _found(recordings[at : at + 3], alter(recordings[at]))
        ]
        print(f"| {name} | {sum(found)} of {len(found)} |", flush=True)


if __name__ == "__main__":
    main()
