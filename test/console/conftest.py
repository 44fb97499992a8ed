import contextlib
import threading

import pytest

from mi_bci_nodes.console.screen import PUBLIC_SECTIONS
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.console.settings import ConsoleSettings
from testbed.processes import free_port

from .scenes import scenes, show_room, show_signal

_NOTE_THE_SCENE = """
    const { parse } = JSON;
    JSON.parse = (text) => {
        const parsed = parse(text);
        window.scene = parsed?.scene ?? window.scene;
        return parsed;
    };
"""
_CHOOSE_VIEW = """(view) => new Promise((done) => {
    addEventListener("hashchange", () => done(), { once: true });
    if (location.hash === `#${view}`) done();
    location.hash = view;
})"""


@pytest.fixture
def console():
    """Each stop releases its `stops`, and is confirmed if it `confirms`."""

    def stop():
        console.stops.release()
        return console.confirms

    with contextlib.closing(Console(ConsoleSettings(port=free_port()), stop)) as console:
        console.stops, console.confirms = threading.Semaphore(0), True
        yield console


@pytest.fixture
def caught_up(page, console, monkeypatch):
    """Waits until the page has drawn all that the console shows."""
    page.add_init_script(_NOTE_THE_SCENE)
    monkeypatch.setattr("mi_bci_nodes.console.screen.PUBLIC_SECTIONS", PUBLIC_SECTIONS | {"scene"})

    def wait():
        mark = console.screen.version
        console.screen.show("scene", mark)
        page.wait_for_function("(mark) => window.scene === mark", arg=mark)

    return wait


@pytest.fixture
def show(page, console, caught_up):
    """Opens a scene as the home page would have it, with its name and its Finish button."""
    every, screen = scenes(), console.screen
    screen.vouch = lambda *_: None  # A scene stands still.
    show_signal(screen)
    page.goto(console.url)
    screen.show("home", {"person": {"name": "Person 1"}, "next": "calibrate"})

    def show(name, *, keeps_focus=False):
        show_room(screen)
        for section in {section for scene in every.values() for section in scene}:
            if section != "obstacles" or section in every[name]:
                screen.show(section, every[name].get(section))
        kind = name.partition("-")[0]
        kind = {"calibration": "calibrate", "monitor": "fit"}.get(kind, kind)
        moves = kind not in ("calibrate", "fit")
        screen.show("activity", {"kind": kind, "phase": "live", "moves": moves})
        screen.show("pose", [0, 0, 0] if kind in ("drive", "practice") else None)
        caught_up()
        page.evaluate(_CHOOSE_VIEW, name.rpartition("-")[2])
        if not keeps_focus:
            page.evaluate("document.activeElement.blur()")
        page.wait_for_selector("#alert", state="hidden")

    console.confirms = False
    return show
