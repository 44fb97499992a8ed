"""The switches on `e_stop`, as each kind of middleware shows them."""

import pytest

from mi_bci_nodes.safety.emergency_stop import PRESSED, SILENT, EmergencyStop


class Panel:
    """Fast DDS names a message's publisher as the graph does. Cyclone gives a local handle."""

    def __init__(self, middleware):
        self.stop, self.now_s, self.present = EmergencyStop(0.0), 0.0, {"a", "b"}
        self._sender = {"fast": str, "cyclone": "handle of {}".format, "none": lambda _: ""}[
            middleware
        ]

    def say(self, switch, pressed, seconds=0.0, period_s=0.1):
        self.present.add(switch)
        for _ in range(1 + round(seconds / period_s)):
            self.now_s += period_s
            for _ in range(2):  # Two subscriptions hear it.
                self.stop.on_message(
                    pressed, self.now_s, self._sender(switch), lambda: self.present
                )

    def fault_after(self, seconds):
        self.now_s += seconds
        return self.stop.fault(self.now_s)


@pytest.mark.parametrize("middleware", ["fast", "cyclone"])
def test_a_second_switch_that_is_pressed_and_released_lifts_only_its_own_press(middleware):
    panel = Panel(middleware)
    panel.say("a", True)
    for switch, pressed in (("b", True), ("b", False), ("newcomer", False)):
        panel.say(switch, pressed)
        assert panel.fault_after(1) == PRESSED
    panel.say("a", False)
    assert panel.fault_after(1) is None


@pytest.mark.parametrize("middleware", ["fast", "cyclone"])
def test_the_press_of_a_switch_that_has_gone_is_lifted_by_pressing_and_releasing_the_other(
    middleware,
):
    panel = Panel(middleware)
    panel.say("b", False)
    panel.say("a", True)
    panel.present.remove("a")
    panel.say("b", False)
    assert panel.fault_after(1) == PRESSED
    panel.say("b", True)
    panel.say("b", False)
    assert panel.fault_after(1) is None


@pytest.mark.parametrize("middleware", ["fast", "cyclone", "none"])
@pytest.mark.parametrize("period_s", [0.02, 0.1, 1.0])
def test_a_switch_that_was_repeating_holds_when_it_falls_silent(middleware, period_s):
    panel = Panel(middleware)
    panel.present.clear()
    panel.say("a", False, 5.0, period_s)
    assert panel.fault_after(2 * period_s) is None
    assert panel.fault_after(max(1.1 * period_s, 0.5)) == SILENT
    assert panel.fault_after(600) == SILENT
    restarted = EmergencyStop(0.0)
    restarted.restore(panel.stop.state)
    assert restarted.fault(panel.now_s) == SILENT
    panel.present.remove("a")
    panel.say("typed in a terminal", False)
    assert panel.fault_after(600) is None


@pytest.mark.parametrize("middleware", ["fast", "cyclone"])
def test_another_switch_that_repeats_does_not_cover_the_silence(middleware):
    panel = Panel(middleware)
    for _ in range(30):
        panel.say("a", False, period_s=0.05)
        panel.say("b", False, period_s=0.05)
    panel.present.remove("a")
    panel.say("b", False, 5.0)
    assert panel.fault_after(0) == SILENT


@pytest.mark.parametrize("middleware", ["fast", "none"])
def test_a_switch_that_speaks_only_while_pressed_and_just_after_may_be_silent(middleware):
    panel = Panel(middleware)
    panel.say("a", True, 10.0)
    panel.say("a", False, 1.0)
    assert panel.fault_after(600) is None


@pytest.mark.parametrize("middleware", ["fast", "cyclone"])
def test_a_switch_that_is_started_again_lifts_its_silence_once_the_dead_one_has_gone(middleware):
    panel = Panel(middleware)
    panel.present.clear()
    panel.say("a", False, 5.0)
    panel.say("a again", False, 20.0)
    assert panel.fault_after(0) == SILENT
    panel.present.remove("a")
    panel.say("a again", False)
    assert panel.fault_after(0) is None
