"""Every view of a session, on every screen, by keyboard, and without its colours."""

import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.console.sections import plain
from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.steering.command import Command

from . import inspection
from .scenes import scenes, show_room, show_signal

pytestmark = pytest.mark.live

_NOTE_THE_SCENE = """
    const { parse } = JSON;
    JSON.parse = (text) => {
        const parsed = parse(text);
        window.scene = parsed?.scene ?? window.scene;
        return parsed;
    };
"""
_WORDS = "[...document.querySelectorAll('#state, #choices')].map((one) => one.innerText).join()"


@pytest.fixture
def show(page, console):
    """Opens a scene as the home page would have it, with its name and its Finish button."""
    every, screen = scenes(), console.screen
    show_signal(screen)
    show_room(screen)
    page.add_init_script(_NOTE_THE_SCENE)
    page.goto(console.url)
    screen.show("home", {"person": {"name": "Person 1"}, "next": "calibrate"})

    def show(name):
        for section in {section for scene in every.values() for section in scene}:
            screen.show(section, every[name].get(section))
        kind = name.partition("-")[0]
        kind = {"calibration": "calibrate", "monitor": "fit"}.get(kind, kind)
        moves = kind not in ("calibrate", "fit")
        screen.show("activity", {"kind": kind, "phase": "live", "moves": moves})
        screen.show("pose", [0, 0, 0] if kind in ("drive", "practice") else None)
        screen.show("scene", name)
        page.evaluate("(view) => (location.hash = view)", name.rpartition("-")[2])
        page.wait_for_function("(name) => window.scene === name", arg=name)
        page.evaluate("document.activeElement.blur()")
        page.wait_for_selector("#alert", state="hidden")

    console.confirms = False
    return show


def test_every_view_fits_every_screen_and_tells_its_state_in_words(page, show):
    faults, words = [], {}
    for name in scenes():
        show(name)
        words[name] = page.evaluate(_WORDS)
        faults += inspection.faults(page, name, moves=name != "monitor")
    assert not faults, "\n".join(faults)
    moving = [text for name, text in words.items() if not name.startswith("calibration")]
    assert len(set(moving)) == len(moving)


@pytest.mark.parametrize("name", ["practice-confirm", "therapy-halted"])
def test_an_alert_pushes_neither_stop_nor_the_state_off_the_screen(page, console, show, name):
    show(name)
    page.click("#stop")
    console.close()
    page.wait_for_selector("#alert:has-text('NOT confirmed')")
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
