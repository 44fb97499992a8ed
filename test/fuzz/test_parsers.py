"""Seeded, damaged inputs for our parsers: a million with `pytest -m long test/fuzz`."""

import gc
import signal
from random import Random

import pytest

from mi_bci_nodes.validation.errors import InputError
from test.fuzz.targets import TARGETS
from testbed.memory import allocated_mb


def kept_mb():
    gc.collect()
    return allocated_mb()


@pytest.mark.parametrize("share", [0.004, pytest.param(1, marks=pytest.mark.long)])
@pytest.mark.parametrize("name", TARGETS)
def test_damaged_input_gives_a_result_or_a_message_in_bounded_time_and_memory(
    name, share, tmp_path
):
    target, inputs = TARGETS[name]
    count, read = round(share * inputs), 0
    # pytest's failure is no `Exception`, which a reader would turn into a message.
    handler = signal.signal(signal.SIGPROF, lambda *_: pytest.fail("It hangs."))
    try:
        for seed in range(count):
            if seed == count // 5:  # Caches have filled by now.
                settled_mb = kept_mb()
            signal.setitimer(signal.ITIMER_PROF, 5)
            try:
                text = "".join(target(Random(seed), tmp_path))
                read += 1
            except InputError as error:
                text = str(error)
                assert len(text) < 1000
            assert not any(code < " " or "\x7f" <= code <= "\x9f" for code in text)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
        signal.signal(signal.SIGPROF, handler)
        print(f"The last seed was {seed}.")
    assert read, "No input got past the parser's first checks."
    assert share < 1 or kept_mb() - settled_mb < 20
