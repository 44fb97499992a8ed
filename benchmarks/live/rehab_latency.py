"""From a decision to its command, and from each kind of halt to a limb at rest, in the live graph.

    python -m benchmarks.live.rehab_latency [--output serial|trajectory] [--repeats N]

A decision is the classifier's publishing of the window that settles the trial. A clench is timed
from its first sample. The device is emulated, and its servos ideal.
"""

import argparse
import statistics
import tempfile
import time
from pathlib import Path

from mi_bci_nodes.nodes import topics
from mi_bci_nodes.therapy.settings import OUTPUTS
from mi_bci_nodes.therapy.status import Phase
from testbed.live.therapy_rig import WINDOWS_TO_DECIDE, TherapyRig


def decision_s(rig):
    """The imagery begins once windows count, so it is known which of them settles the trial."""
    rig.imagining = False
    if rig.halt_reason():
        rig.resume()
    rig.until(lambda: rig.status.phase is Phase.CUE, unless=rig.halt_reason)
    rig.until(lambda: rig.status.phase is Phase.IMAGERY, unless=rig.halt_reason)
    time.sleep(1.02)
    rig.imagined_s, rig.commanded_s, rig.imagining = [], [], True
    rig.until(lambda: rig.commanded_s, 1.5, unless=rig.halt_reason)
    return rig.commanded_s[0] - rig.imagined_s[WINDOWS_TO_DECIDE - 1]


def halt_s(rig, provoke, mend):
    rig.move()
    provoked_s = time.monotonic()
    provoke()
    time.sleep(0.6)
    mend()
    time.sleep(0.4)
    return max(0.0, rig.moved_s - provoked_s)


def measure(output, repeats):
    with tempfile.TemporaryDirectory() as folder, TherapyRig(Path(folder), output, 10, 90) as rig:
        yield "decision to command", [decision_s(rig) for _ in range(repeats)]
    with tempfile.TemporaryDirectory() as folder, TherapyRig(Path(folder), output, 70, 30) as rig:
        halts = {
            "clench": (lambda: rig.headset.clench(0.4), lambda: None),
            "stop button": (lambda: rig.ask(topics.STOP_SERVICE), lambda: None),
            "lost EEG": (
                lambda: setattr(rig.headset, "stalled", True),
                lambda: setattr(rig.headset, "stalled", False),
            ),
            "frozen driver": (
                lambda: rig.signal_driver("SIGSTOP"),
                lambda: rig.signal_driver("SIGCONT"),
            ),
        }
        for name, (provoke, mend) in halts.items():
            yield f"{name} to rest", [halt_s(rig, provoke, mend) for _ in range(repeats)]


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--output", choices=OUTPUTS, default="serial")
    parser.add_argument("--repeats", type=int, default=4)
    arguments = parser.parse_args()
    rows = list(measure(arguments.output, arguments.repeats))
    print(f"| {arguments.output} | Median, ms | Longest, ms |\n|---|---|---|")
    for name, times_s in rows:
        print(f"| {name} | {1e3 * statistics.median(times_s):.0f} | {1e3 * max(times_s):.0f} |")


if __name__ == "__main__":
    main()
