import contextlib

import pytest

from mi_bci_nodes.console.sections import plain
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.console.settings import ConsoleSettings
from mi_bci_nodes.rehab.device import load_device
from mi_bci_nodes.rehab.trial import Phase, TherapyStatus, stage

_PICTURE = "side => document.getElementById(side + '-limbs').toDataURL()"
_LAID_OUT = "async () => { for (const _ of [1, 2, 3, 4]) await new Promise(requestAnimationFrame) }"
"""A canvas that has just been given its size is drawn again in a later frame."""


def test_only_the_side_that_moves_is_redrawn_and_the_page_cannot_resume(page):
    from testbed.chromium import free_port

    with contextlib.closing(Console(ConsoleSettings(port=free_port()), lambda: True)) as console:
        rest = dict.fromkeys(load_device(), 0.0)
        status = TherapyStatus(Phase.MOVING, cue="left_hand", label="left")
        console.screen.show("stage", plain(stage(status)))
        console.screen.show("orthosis", rest)
        page.goto(console.url)
        page.locator("#left-angles", has_text="hand 0°").wait_for()
        page.evaluate(_LAID_OUT)
        left, right = (page.evaluate(_PICTURE, side) for side in ("left", "right"))
        console.screen.show("orthosis", {**rest, "left_hand": 40.0})
        page.locator("#left-angles", has_text="hand 40°").wait_for()
        assert page.evaluate(_PICTURE, "left") != left
        assert page.evaluate(_PICTURE, "right") == right
        for path in ("resume", "rehab/resume", "rehab/return_to_rest"):
            assert page.request.post(console.url + path).status == 404


@pytest.fixture
def halted(page):
    """The page of a halted session, and each action that it has asked for."""
    from testbed.chromium import free_port

    with contextlib.closing(Console(ConsoleSettings(port=free_port()), lambda: True)) as console:
        console.asked = []
        for name in ("press_return", "press_check", "hold", "release", "set_limit"):
            console.add_action(name, lambda name=name: not console.asked.append(name))
        status = TherapyStatus(fault="", open_loop=True, check_joint="left_hand", check_deg=50)
        console.screen.show("stage", plain(stage(status)))
        console.screen.show("therapy", plain(status))
        page.goto(console.url)
        page.locator("#hold-check", has_text="left hand, up to 50°").wait_for()
        yield console


def wait_until(page, condition):
    for _ in range(1000):
        if condition():
            return
        page.wait_for_timeout(20)
    raise AssertionError("it never came about")


def test_the_return_is_asked_for_only_while_its_button_is_down(page, halted):
    asked, button = halted.asked, page.locator("#hold-return")

    def by_mouse():
        page.mouse.up()
        button.hover()
        page.mouse.down()

    def by_key():
        button.focus()
        page.keyboard.down("Enter")

    for press, let_go in (
        (by_mouse, page.mouse.up),
        (by_key, lambda: page.keyboard.up("Enter")),
        (by_mouse, lambda: page.evaluate("dispatchEvent(new Event('blur'))")),
        (by_mouse, lambda: page.mouse.move(500, 200)),
    ):
        asked.clear()
        press()
        wait_until(page, lambda: asked.count("hold") > 3)
        let_go()
        wait_until(page, lambda: "release" in asked)
        page.wait_for_timeout(300)
        assert asked[0] == "press_return"
        assert len(asked[asked.index("release") + 1 :]) <= 1  # One may have been on its way.

    page.goto(halted.url.replace(halted.secret + "/", ""))
    page.locator("#open-loop", has_text="cannot feel resistance").wait_for()
    assert not button.is_visible()
