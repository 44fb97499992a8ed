"""What must hold after any fault: braking in time, and then nothing until the rider arms again."""

import contextlib
import re
import time

from mi_bci_nodes.nodes import topics
from testbed.live.rig import UnaskedStopError, within

DEADLINE_S = 0.5
ARM_AGAIN_S = 15.0
_ARMING_S = 2.0
"""A relaxed jaw for one second, and a clench for another."""
_RIG_LATE_S = 0.15
"""A rig that is held up for 0.17 s can stop the chair itself, and that could pass for the fault.

A shorter pause must not spoil a trial: a virtual computer often loses a core for 0.1 s.
"""
_REASONS = ("reason", "fault", "last_trip")


def survive(rig, fault, reason, *, insist=False):
    """Put a cruising chair through `fault`, a context manager, and return how soon it braked.

    The supervisor or the driver must name the `reason`. With `insist` the rider arms and blinks
    while the fault lasts, so that those gestures lie in wait in every queue.
    """
    with _complaints(rig) as said:
        rig.drive()
        said.clear()
        starts, rig.longest_pause_s, began_s = rig.cable.starts, 0.0, time.monotonic()
        with fault(rig):
            assert within(3.0, lambda: rig.cable.braking), "the chair drives on"
            took_s, pause_s = rig.cable.braked_s - began_s, rig.longest_pause_s
            if insist:
                rig.try_to_arm()
                rig.blink()
            named = within(5.0, lambda: re.search(reason, "\n".join(said)))
        recover(rig, starts)
    if took_s < 0:
        raise UnaskedStopError(f"before the fault: {rig.stop_reasons[-1:]}")
    if pause_s >= _RIG_LATE_S:
        raise UnaskedStopError(f"the rig's own thread was held up for {pause_s:.3f} s")
    assert took_s <= DEADLINE_S, f"braked only after {took_s:.3f} s"
    assert named, f"nothing like {reason!r} is among {set(said)}"
    rig.drive()
    return took_s


def recover(rig, starts):
    """A fault has just cleared. Notes how soon the rider could have been armed again."""
    cleared_s = time.monotonic()
    rig.await_ready()
    rig.recovery_s = time.monotonic() - cleared_s + _ARMING_S
    stays_stopped(rig, starts)
    assert rig.recovery_s <= ARM_AGAIN_S, f"the rider was stranded for {rig.recovery_s:.1f} s"


def keep_driving(rig, seconds):
    """Blink before each lease ends. Nothing may stop the chair meanwhile."""
    deadline_s = time.monotonic() + seconds
    while time.monotonic() < deadline_s:
        rig.go_on()
        rig.rest(0.2, unless=rig.stop_reason)


def stays_stopped(rig, starts):
    """All is well again, and still neither time nor a blink moves the chair."""
    rig.await_ready()
    rig.blink()
    time.sleep(0.3)
    assert not rig.status.armed
    assert rig.cable.starts == starts, "the chair set off by itself"
    assert rig.cable.at_rest


@contextlib.contextmanager
def _complaints(rig):
    said = []

    def note(status):
        said.extend(pair.value for pair in status.values if pair.key in _REASONS and pair.value)

    subscriptions = [rig.subscribe(topic, note) for topic in (topics.STATUS, topics.DRIVER_STATUS)]
    try:
        yield said
    finally:
        for subscription in subscriptions:
            rig.destroy(subscription)
