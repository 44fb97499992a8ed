import pytest

from test.fuzz import fuzzer
from test.fuzz.targets import TARGETS


@pytest.mark.parametrize("share", [0.004, pytest.param(1, marks=pytest.mark.long)])
@pytest.mark.parametrize("name", TARGETS)
def test_damaged_input_gives_a_result_or_a_message_in_bounded_time_and_memory(name, share):
    outcome = fuzzer.fuzz(name, share)
    assert outcome.faults == {}
    assert outcome.read, "No input got past the parser's first checks."
    assert share < 1 or outcome.growth_mb < fuzzer.MOST_GROWTH_MB


def test_the_fuzzer_notices_a_traceback_a_control_code_and_a_hang(monkeypatch):
    def spin():
        while True:
            pass

    faults = iter([lambda: [][0], lambda: ["\x1b"], spin])
    monkeypatch.setitem(TARGETS, "broken", (lambda *_: next(faults)(), 3))
    monkeypatch.setattr(fuzzer, "_HANG_S", 0.5)
    kinds = [origin.split()[0] for origin in fuzzer.fuzz("broken", 1).faults]
    assert kinds == ["IndexError", "AssertionError", "Hang"]
