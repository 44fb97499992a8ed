"""Feeds seeded, damaged inputs to our parsers: `python -m test.fuzz.fuzzer [SHARE] [TARGET...]`.

A share of 1, the default, is a million inputs. Each must give a result or a short `InputError`,
with no control code in either, and within a bound on processor time. Memory must not grow.
"""

import gc
import signal
import sys
import tempfile
import time
import traceback
from dataclasses import dataclass, field
from pathlib import Path
from random import Random

from mi_bci_nodes.validation.errors import InputError
from test.fuzz.targets import TARGETS
from testbed.memory import allocated_mb

MOST_GROWTH_MB = 20
_HANG_S = 5.0
_LONGEST_MESSAGE = 1000


class Hang(BaseException):
    """Not an `Exception`, which a reader would turn into a message."""


@dataclass
class Outcome:
    read: int = 0
    refused: int = 0
    faults: dict = field(default_factory=dict)
    """The first seed of each distinct fault."""
    growth_mb: float = 0.0
    """After the first fifth of the inputs, during which caches fill."""


def fuzz(name, share):
    target, inputs = TARGETS[name]
    count = round(share * inputs)
    outcome, settled_mb = Outcome(), 0.0
    handler = signal.signal(signal.SIGPROF, _hang)
    with tempfile.TemporaryDirectory() as folder:
        for seed in range(count):
            if seed == count // 5:
                settled_mb = _kept_mb()
            signal.setitimer(signal.ITIMER_PROF, _HANG_S)
            try:
                _try(target, seed, Path(folder), outcome)
            except (Exception, Hang) as error:
                outcome.faults.setdefault(_origin(error), (seed, repr(error)[:200]))
            finally:
                signal.setitimer(signal.ITIMER_PROF, 0)
    signal.signal(signal.SIGPROF, handler)
    outcome.growth_mb = _kept_mb() - settled_mb
    return outcome


def _try(target, seed, folder, outcome):
    try:
        texts = target(Random(seed), folder)
        outcome.read += 1
    except InputError as error:
        texts = [str(error)]
        outcome.refused += 1
        assert len(texts[0]) < _LONGEST_MESSAGE, texts[0][:150]
    for text in texts:
        assert not any(code < " " or "\x7f" <= code <= "\x9f" for code in text), text


def _origin(error):
    frames = traceback.extract_tb(error.__traceback__)
    ours = [frame for frame in frames if "mi_bci_nodes" in frame.filename] or frames
    return f"{type(error).__name__} at {Path(ours[-1].filename).name}:{ours[-1].lineno}"


def _hang(*_):
    raise Hang


def _kept_mb():
    gc.collect()
    return allocated_mb()


def main(share="1", *names):
    failed = False
    for name in names or TARGETS:
        started_s = time.process_time()
        outcome = fuzz(name, float(share))
        print(f"{name}, {time.process_time() - started_s:.0f} s: {outcome}", flush=True)
        failed |= bool(outcome.faults) or outcome.growth_mb > MOST_GROWTH_MB
    return int(failed)


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
