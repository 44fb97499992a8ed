from dataclasses import replace

import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.console.sections import plain, therapy_section
from mi_bci_nodes.therapy.device import load_device
from mi_bci_nodes.therapy.status import Phase, TherapyStatus, stage
from mi_bci_nodes.validation.errors import InputError

_PICTURE = "side => document.getElementById(side + '-limbs').toDataURL()"
_LAID_OUT = "async () => { for (const _ of [1, 2, 3, 4]) await new Promise(requestAnimationFrame) }"
"""A canvas that has just been given its size is drawn again in a later frame."""


def test_only_the_side_that_moves_is_redrawn_and_the_page_cannot_resume(page, console):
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


def show(console, **changes):
    status = TherapyStatus(fault=None, open_loop=True, check_joint="left_hand", check_deg=50)
    console.screen.show("stage", plain(stage(replace(status, **changes))))
    console.screen.show("therapy", therapy_section(replace(status, **changes)))


@pytest.fixture
def halted(page, console):
    """The page of a halted session, and each action that it has asked for."""
    console.asked = []
    for name in ("press_return", "press_check", "hold", "release", "set_limit", "start"):
        console.add_action(name, lambda name=name: not console.asked.append(name))
    show(console)
    page.goto(console.url)
    page.locator("#hold-check", has_text="left hand, up to 50°").wait_for()
    return console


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


def tap_twice(page, button, apart_ms):
    box = page.locator(button).bounding_box()
    for _ in range(2):
        page.mouse.click(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
        page.wait_for_timeout(apart_ms)


@pytest.mark.parametrize("size", [(390, 844), (1024, 640)])
def test_even_a_slow_second_tap_moves_nothing(page, halted, size):
    page.set_viewport_size({"width": size[0], "height": size[1]})
    finishes = []

    def finish(form):
        finishes.append(form["anyway"])
        raise InputError("The limb is not at rest.")

    halted.add_action("confirm_zero", lambda: not show(halted, at_rest=False))
    halted.add_action("stop", lambda: not show(halted, at_rest=False))
    halted.add_form("finish", finish)
    halted.screen.show("activity", {"kind": "therapy", "phase": "live"})
    for button, scene in (
        ("#zero", {"fault": Cause(Code.SERVOS_LOST_POWER)}),
        ("#therapy-pause", {"phase": Phase.MOVING}),
        ("#finish", {"at_rest": False}),
    ):
        show(halted, **scene)
        page.wait_for_selector(button)
        tap_twice(page, button, 800)
    assert set(halted.asked) <= {"set_limit"}  # Which moves nothing, and is refused.
    assert set(finishes) == {False}
    page.click("#finish-anyway")
    wait_until(page, lambda: finishes[-1])


def test_the_banner_asks_for_the_limit_and_no_refusal_hides_a_fault(page, halted):
    show(halted, reason=Cause(Code.RELEASED), fault=Cause(Code.LIMIT_DUE, "left_hand"))
    page.wait_for_selector("#reason:has-text('Set the limit here')")
    assert "return" not in page.text_content("#reason")
    pressed = Cause(Code.EMERGENCY_STOP, detail="The emergency stop is pressed.")
    show(halted, refusal=Cause(Code.TOO_SOON), fault=pressed)
    page.wait_for_selector("#reason:has-text('Release it when it is safe')")
    show(halted, reason=pressed)
    page.wait_for_selector("#reason:has-text('The fault has cleared. Go on')")


def test_a_page_says_that_it_shows_the_cues_only_while_it_is_in_view(page, halted):
    beats = []
    halted.add_action("showing", lambda: not beats.append(1), needs_secret=False)
    wait_until(page, lambda: len(beats) > 1)
    page.evaluate("Object.defineProperty(document, 'hidden', { value: true })")
    page.wait_for_timeout(300)
    beats.clear()
    page.wait_for_timeout(1000)
    assert not beats
