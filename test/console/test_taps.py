"""A second tap does nothing, whatever the first has put under the finger."""

import threading
from functools import partial

import pytest

from mi_bci_nodes.console.sections import plain
from mi_bci_nodes.driving.status import Status

from .hand import Hand
from .scenes import scenes

pytestmark = pytest.mark.live

_LEADS_TO = {
    "park": "drive-parked",
    "unpark": "drive-stopped",
    "skip_lesson": "practice-park",
    "start": "calibration-blink",
    "pause": "calibration-ready",
    "redo": "calibration-blink",
    "finish": "monitor",
    "set_limit": "therapy-halted",
    "confirm_zero": "therapy-halted",
    "stop": "therapy-halted",
}
_REPEATS = {"stop", "press_return", "press_check", "hold", "release"}
"""These mean the same each time."""


@pytest.fixture
def hand(page):
    return Hand(page)


@pytest.mark.parametrize(
    ("width", "by_key"),
    [(390, False), *(pytest.param(1024, one, marks=pytest.mark.long) for one in (False, True))],
)
def test_every_button_of_every_session_is_pressed_twice(page, console, hand, show, width, by_key):
    page.set_viewport_size({"width": width, "height": 700})
    for action in {*_LEADS_TO, *_REPEATS}:
        console.add_action(action, lambda: True)
    tried = set()

    def follow():
        for action in set(hand.asked) & _LEADS_TO.keys():
            show(_LEADS_TO[action], keeps_focus=True)

    for scene in scenes():
        show(scene)
        view = page.get_attribute("body", "data-view")
        for name in hand.controls():
            if (button := (name, page.text_content(f"#{name}"), view)) not in tried:
                tried.add(button)
                show(scene)
                if name not in hand.controls():
                    continue  # Any press turns the sound on.
                reached = hand.press_twice(name, follow, by_key=by_key)
                deeds = [action for action in hand.asked if action not in _REPEATS]
                assert len(deeds) <= (name not in ("stop", "therapy-pause")), (scene, name, deeds)
                assert not reached or set(hand.asked[:1]) & _REPEATS, (scene, name)
    pressed = {name for name, *_ in tried}
    assert pressed >= {"park", "unpark", "skip", "start-or-pause", "therapy-start", "zero"}


def test_a_second_enter_does_not_pause_what_the_first_started(console, hand, show):
    for action in ("start", "pause"):
        console.add_action(action, lambda: True)
    show("calibration-ready")
    started = partial(show, "calibration-blink", keeps_focus=True)
    assert not hand.press_twice("start-or-pause", started, by_key=True)
    assert hand.asked == ["start"]


def test_a_late_answer_prolongs_the_press_and_stop_is_never_shielded(page, console, hand, show):
    answers = threading.Event()

    def park():
        console.screen.show("status", plain(Status(fault=None, parked=True)))
        return answers.wait(60)

    console.add_action("park", park)
    console.add_action("unpark", lambda: True)
    show("drive-stopped")
    box = page.locator("#park").bounding_box()
    place = box["x"] + 20, box["y"] + 20
    page.mouse.click(*place)
    page.wait_for_selector("#unpark")
    page.evaluate("letPass(2000)")
    page.mouse.click(*place)
    answers.set()
    page.wait_for_function("() => !unanswered")
    assert hand.asked == ["park"]
    hand.rest()
    page.mouse.click(*place)
    page.wait_for_function("() => !unanswered")
    assert hand.asked == ["unpark"]

    page.evaluate("shield.style.cssText = 'inset: 0'")
    page.click("#stop")
    assert console.stops.acquire(timeout=30)
