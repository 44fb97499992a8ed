"""Every view of a session, on every screen, by keyboard, and without its colours."""

from itertools import compress, product

import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.console.sections import plain, steering_setup
from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.practice.lessons import BY_STEPS, Practice
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.wording import text

from . import inspection
from .scenes import scenes

pytestmark = pytest.mark.live

_WORDS = """[...document.querySelectorAll("#state, #lesson, #choices, #ways")]
    .filter((one) => one.checkVisibility()).map((one) => one.innerText).join()"""
_INKS = """(names) => {
    const { width, height } = room;
    const { data } = room.getContext("2d").getImageData(0, 0, width, height);
    const pixels = new Uint32Array(data.buffer);
    const style = getComputedStyle(document.documentElement);
    return names.map((name) => {
        const [, red, green, blue] = style.getPropertyValue(`--${name}`).match(/(\\w\\w)(..)(..)/);
        const wanted = parseInt(`ff${blue}${green}${red}`, 16);
        return pixels.filter((pixel) => pixel === wanted).length;
    });
}"""


def test_every_view_fits_every_screen_and_tells_its_state_in_words(page, show):
    faults, words = [], {}
    for name in scenes():
        show(name)
        words[name] = page.evaluate(_WORDS)
        faults += inspection.faults(page, name, moves=name != "monitor")
    assert not faults, "\n".join(faults)
    moving = [said for name, said in words.items() if not name.startswith("calibration")]
    assert len(set(moving)) == len(moving)


def test_no_word_breaks_in_two_on_the_narrowest_phone(page, show):
    for name in ("drive-going", "drive-ways-step", "practice-confirm", "therapy-halted"):
        show(name)
        assert not inspection.layout_faults(page, name, moves=True, sizes=[(320, 640)])


@pytest.mark.parametrize("name", ["practice-confirm", "practice-ways-offer", "therapy-halted"])
def test_an_alert_pushes_neither_stop_nor_the_state_off_the_screen(page, console, show, name):
    show(name)
    page.click("#stop")
    console.close()
    page.wait_for_selector(".lost #alert")
    faults = inspection.layout_faults(page, f"{name}-alert", moves=True)
    faults += inspection.accessibility_faults(page, name)
    assert not faults, "\n".join(faults)


def test_a_stop_is_named_and_no_choice_stays_active(page, console, show):
    show("drive-going")
    assert page.locator("#forward.active").count() == 1
    stopped = Status(reason=Cause(Code.BUTTON), fault=None, last_command=Command.FORWARD)
    console.screen.show("status", plain(stopped))
    page.wait_for_selector("#reason:has-text('Stopped by the stop button')")
    assert page.locator(".choice.active").count() == 0


def test_a_proposal_says_how_to_confirm_it(page, show):
    show("practice-confirm")
    assert "Blink twice to confirm" in page.text_content("#forward.highlight")


def name_of(way):
    return text(f"way.{way['kind']}.{way['direction']}.title")


def test_the_lit_way_the_proposal_and_the_taken_way_differ_in_words_and_on_the_room(page, show):
    cards, largest = {}, {}
    for name in ("offer", "proposal", "going"):
        show(f"drive-ways-{name}")
        cards[name] = page.inner_text("#lit").split("\n")
        inks = ("text", "warn", "go")
        pixels = dict(zip(inks, page.evaluate(_INKS, inks), strict=True))
        largest[name] = max(inks, key=pixels.get)
    ways = scenes()["drive-ways-offer"]["status"]["ways"]
    way = name_of(ways["offered"][ways["lit"]])
    assert way.endswith(", left")
    assert cards == {
        "offer": [way, "Blink twice now"],
        "proposal": [way, "Blink twice to confirm"],
        "going": [way, "Moving"],
    }
    assert largest == {"offer": "text", "proposal": "warn", "going": "go"}
    show("drive-ways-onward")
    assert page.inner_text("#lit-prompt") == "Blink twice to carry on"
    show("drive-ways-stopped")
    assert page.locator("#ways :is(.highlight, .proposed, .active)").count() == 0
    assert page.evaluate(_INKS, inks) == [0, 0, 0]


def test_the_room_names_every_way_and_a_small_step_lights_its_card(page, show):
    show("drive-ways-step")
    offered = scenes()["drive-ways-step"]["status"]["ways"]["offered"]
    names = [name_of(way) for way in offered if way["path_cm"]]
    label = page.get_attribute("#room", "aria-label")
    assert label.split(". ", 1)[1] == " ".join(sorted(f"{name}." for name in names))
    assert page.locator("#small-steps li:not(.absent)").all_inner_texts() == [
        "Small left",
        "Creep closer",
        "Back a bit",
        "Small right",
    ]
    assert page.locator("#small-steps .highlight").all_inner_texts() == ["Small right"]
    assert not page.is_visible("#choices")
    assert not page.is_visible("#evidence")
    show("drive-ways-offer")
    meters = page.eval_on_selector_all("#ways meter:visible", "all => all.map(one => one.value)")
    assert meters == [0.6, 0.2]
    show("drive-offer")
    assert page.is_visible("#choices")
    assert not page.is_visible("#room")


def test_a_practice_by_ways_shows_the_goal_even_from_afar(page, console, show):
    show("practice-ways-offer")
    afar = {**scenes()["practice-ways-offer"]["practice"], "pose": [-5000, 0, 0], "seconds": 5}
    console.screen.show("practice", afar)
    page.wait_for_selector("#facts:has-text('0:05')")
    assert page.evaluate(_INKS, ["go"])[0] > 50


def test_each_standing_notice_shows_exactly_when_it_is_true(page, console, show, caught_up):
    show("drive-ways-stopped")
    for truths in product((False, True), repeat=3):
        no_lidar, no_confirming, monitored = truths
        drive = DriveSettings(use_lidar=not no_lidar, confirm=not no_confirming)
        console.screen.show("setup", steering_setup(drive, is_therapy=False))
        console.screen.show("status", plain(Status(fault=None, monitored=monitored)))
        caught_up()
        notices = (text(f"page.{key}") for key in ("no_lidar", "no_confirming", "monitored"))
        assert page.locator(".notice:visible").all_inner_texts() == [*compress(notices, truths)]
        assert page.is_visible("#room") != no_lidar


def test_the_helpers_view_hides_no_lesson_and_does_not_carry_over(page, console, show):
    show("practice-helper")
    assert page.is_visible("#helper")
    assert page.is_visible("#lesson")
    console.screen.show("home", None)
    console.screen.show("activity", {"kind": ""})
    page.wait_for_selector("body[data-view=home]")
    console.screen.show("activity", {"kind": "practice", "phase": "live"})
    page.wait_for_selector("body[data-view=rider]")


def test_no_banner_asks_for_arming_while_a_lesson_asks_for_something_else(page, show):
    for name in ("practice-stop", "practice-park"):
        show(name)
        assert "arm" not in page.text_content("#reason")


def test_skipping_every_lesson_shows_no_star(page, console, show):
    practice = Practice("room", BY_STEPS)
    console.add_action("skip_lesson", lambda: practice.skip() or True)
    show("practice-park")
    for _ in BY_STEPS:
        with page.expect_response("**/skip_lesson"):
            page.click("#skip")
    practice.on_status(Status(fault=None), 0)
    console.screen.show("stage", plain(practice.result.stage()))
    page.wait_for_selector("#stage-text:has-text('0 of 3 stars')")


def test_the_focus_outlives_the_button_that_had_it(page, show):
    show("drive-stopped")
    page.focus("#park")
    show("drive-parked", keeps_focus=True)
    page.wait_for_selector("#headline:focus")
