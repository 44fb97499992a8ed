"""The stop, arming and forward for people whom no constant was chosen on, and in electrode trouble.

Run `python -m benchmarks.gestures.wearers`. It drives the detectors and the supervisor that the
nodes run, as `mi-bci replay --armed` does. `--tuning` reports on the other people.
"""

import argparse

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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--tuning", action="store_true", help="the people of the constants")
    people, data = TUNING if parser.parse_args().tuning else HELD_OUT, data_folder()
    rows = [*wearer_rows(data, people), *headband.clench_rows(data), headband.blink_row(data)]
    rows += lifted_rows(data, people) + trouble_rows(data, people)
    rows += everyday_rows(data) + gestures.clench_rows(data) + gestures.blink_rows(data)
    print(markdown(rows))


if __name__ == "__main__":
    main()
