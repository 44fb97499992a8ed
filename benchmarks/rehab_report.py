"""The processor time that `mi-bci rehab --report` takes for a patient of many sessions.

    python -m benchmarks.rehab_report [--sessions N]

Each session has 78 trials, as the plan `hands` has, and four answers in five are right.
"""

import argparse
import os
import random
import subprocess
import sys
import tempfile
from datetime import datetime, timedelta
from pathlib import Path

from testbed.therapy_logs import write_log

_CLASSES = ("left", "right", "rest")


def add_session(folder, number):
    dice, labels = random.Random(number), ["left", "right"] * 30 + ["rest"] * 18
    trials = [(one, one if dice.random() < 0.7 else dice.choice(_CLASSES)) for one in labels]
    write_log(folder, trials, (datetime(2030, 1, 1, 9) + timedelta(hours=12 * number)).isoformat())


def report_s(folder):
    before = os.times()
    words = ["-m", "mi_bci_nodes", "rehab", "--report", "--log", folder]
    subprocess.run([sys.executable, *words], check=True, stdout=subprocess.DEVNULL)
    after = os.times()
    return sum(after[2:4]) - sum(before[2:4])


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sessions", type=int, default=500)
    sessions = parser.parse_args().sessions
    with tempfile.TemporaryDirectory() as name:
        for number in range(sessions - 1):
            add_session(Path(name), number)
        print(f"With no report yet: {report_s(name):.1f} CPU-s")
        add_session(Path(name), sessions)
        print(f"After one more session: {report_s(name):.1f} CPU-s")


if __name__ == "__main__":
    main()
