"""`mi-bci attend`'s controls. test/launch/test_any_robot.py drives a base with the command."""

import os
import time

import pytest

from mi_bci_nodes.cli.commands import attend
from mi_bci_nodes.motors.motion import STILL, Velocity
from mi_bci_nodes.safety.hand_controls import JS_EVENT, Gamepad, last_key
from mi_bci_nodes.validation.errors import InputError


def event(kind, number, value):
    return JS_EVENT.pack(0, value, kind, number)


@pytest.mark.parametrize(
    ("typed", "share"),
    [
        (b"w", Velocity(1)),
        (b"wwS", Velocity(-1)),
        (b"\x1b[A\x1b[D", Velocity(0, 1)),
        (b"\x1bOC", Velocity(0, -1)),
        (b"w ", STILL),
        (b"\x1b[1;5A", STILL),
    ],
)
def test_the_last_key_counts_and_any_but_a_direction_stops(typed, share):
    assert last_key(typed) == share


def test_the_stick_drives_only_while_a_button_is_held_that_was_not_stuck_from_the_start():
    gamepad = Gamepad()
    gamepad.read(event(0x81, 3, 1) + event(0x82, 1, -32767) + event(2, 0, 32767), 0.0)
    assert gamepad.share == STILL
    for byte in event(1, 5, 1):
        gamepad.read(bytes([byte]), 0.0)
    assert gamepad.share == Velocity(1, -1)
    gamepad.read(event(1, 5, 0), 0.0)
    assert gamepad.share == STILL


def test_a_gamepad_that_has_gone_does_not_repeat_its_last_value():
    ours, theirs = os.pipe()
    os.write(theirs, event(1, 0, 1) + event(2, 1, -32767))
    velocities = attend._from_gamepad(ours)
    assert next(velocities) == next(velocities) == Velocity(0.15)
    os.close(theirs)
    with pytest.raises(InputError, match="gamepad is gone"):
        next(velocities)
    os.close(ours)


def test_a_gamepad_that_loses_its_link_stops_within_a_second_and_needs_a_new_press():
    ours, theirs = os.pipe()  # The device stays open and says nothing, as Linux's does.
    os.write(theirs, event(1, 0, 1) + event(2, 1, -32767))
    velocities = attend._from_gamepad(ours)
    for tilt in range(32767, 32740, -1):  # Longer than a second, since the stick is rocked.
        assert next(velocities).linear_mps > 0.14
        time.sleep(0.05)
        os.write(theirs, event(2, 1, -tilt))
    periods = next(count for count, velocity in enumerate(velocities) if velocity == STILL)
    assert periods <= 16  # Each is 50 ms or more.
    os.write(theirs, event(2, 1, -32000))
    assert next(velocities) == STILL
    os.write(theirs, event(1, 0, 0) + event(1, 0, 1))
    assert next(velocities).linear_mps > 0.14
    for end in (ours, theirs):
        os.close(end)
