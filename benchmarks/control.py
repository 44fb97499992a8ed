"""Every figure of control without cues: `python -m benchmarks.control [--seeds N] [--jobs N]`."""

import argparse

from benchmarks import gestures, journeys, turns


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=100, help="journeys of each kind")
    parser.add_argument("--jobs", type=int, default=2, help="processes for the journeys")
    arguments = parser.parse_args()
    print(gestures.table(journeys.DATA), end="\n\n", flush=True)
    print(turns.table(journeys.DATA), end="\n\n", flush=True)
    print(journeys.table(arguments.seeds, arguments.jobs))


if __name__ == "__main__":
    main()
