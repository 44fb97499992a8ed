"""The gesture check, the stop, arming and forward for many wearers, against their targets.

Run `python -m benchmarks.gestures.wearers`. It drives the check, the detectors and the supervisor
that the nodes run, as `mi-bci replay --armed` does. `--tuning` reports on the people of the
constants. `benchmarks.live.stop_latency` follows a stop on from the detector to the wire.
"""

import argparse
import tempfile
from pathlib import Path

from benchmarks import long_recording
from benchmarks.gestures.detection import markdown
from testbed.gestures import detection as gestures
from testbed.gestures import headband
from testbed.gestures.wearer_data import HELD_OUT, TUNING
from testbed.gestures.wearers import (
    everyday_rows,
    lifted_rows,
    trouble_rows,
    wearer_rows,
)
from testbed.recordings import data_folder


def replay_row() -> gestures.Row:
    with tempfile.TemporaryDirectory() as folder:
        long_recording.write_edf(path := Path(folder) / "hour.edf", 3600)
        _, ours_s = long_recording.cost("-m", "mi_bci_nodes", "replay", str(path))
        peer = f"{long_recording.LOAD_WHOLE}.filter(1, 40)"
        _, mne_s = long_recording.cost("-c", peer, str(path))
    result = f"{ours_s:.1f} s against {mne_s:.1f} s: {ours_s / mne_s:.1f} times"
    measure = "Processor time of `replay`, against MNE reading and filtering"
    return gestures.Row(measure, "an hour of 64 channels", result, "≤ 2", ours_s <= 2 * mne_s)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true", help="the people of the constants")
    people, data = TUNING if parser.parse_args().tuning else HELD_OUT, data_folder()
    rows = [*wearer_rows(data, people), *headband.clench_rows(data), headband.blink_row(data)]
    rows += lifted_rows(data, people) + trouble_rows(data, people)
    rows += everyday_rows(data) + gestures.clench_rows(data) + gestures.blink_rows(data)
    print(markdown([*rows, replay_row()]))


if __name__ == "__main__":
    main()
