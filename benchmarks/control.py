"""Every figure of control without cues: `python -m benchmarks.control [--seeds N] [--jobs N]`."""

import argparse

from benchmarks.decoding import turns
from benchmarks.driving import journeys
from benchmarks.gestures import detection as gestures
from testbed.recordings import data_folder


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100, help="journeys of each kind")
    parser.add_argument("--jobs", type=int, default=2, help="processes for the journeys")
    arguments = parser.parse_args()
    data = data_folder()
    print(gestures.table(data), end="\n\n", flush=True)
    for decoder in turns.DECODERS:
        print(turns.table(data, decoder), end="\n\n", flush=True)
    for line in journeys.lines(arguments.seeds, arguments.jobs, data):
        print(line, flush=True)


if __name__ == "__main__":
    main()
