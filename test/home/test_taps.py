"""Every button of the home page, pressed twice."""

import pytest

from mi_bci_nodes.home.guide import STEPS
from mi_bci_nodes.home.people import everyone

from ..console.hand import Hand
from .people import calibrated

pytestmark = [pytest.mark.live, pytest.mark.usefixtures("ros")]

_DRAWN = """async () => {
    for (;;) {
        const { activity, home } = await (await fetch("state")).json();
        const isHome = document.body.dataset.view === "home";
        const isOpen = document.getElementById(`go-${home.step}`)?.ariaCurrent;
        if (activity.kind ? !isHome : isHome && isOpen) return;
        await new Promise(requestAnimationFrame);
    }
}"""


def test_every_button_of_every_step_is_pressed_twice(page, open_home, tmp_path, checked_chair):
    person, hand = calibrated("Rider", has_model=True), Hand(page)
    (tmp_path / "ports.yaml").write_text("{driver: {port: board}, rehab: {port: servos}}")
    page.on("filechooser", lambda _: None)
    begun = set()

    def open_step(step):
        page.request.post(f"{home.url}finish", data={"anyway": True})
        page.wait_for_selector("body[data-view=home]")
        page.request.post(f"{home.url}choose_person", data={"key": person.key})
        assert page.request.post(f"{home.url}go", data={"step": step}).ok
        page.evaluate(_DRAWN)
        page.evaluate("for (const one of document.querySelectorAll('details')) one.open = true")

    with open_home("--config", tmp_path / "ports.yaml") as home:
        page.goto(home.url)
        # The headset comes last, since the simulated one closes other steps.
        for step in sorted(STEPS, key=lambda step: step == "headset"):
            open_step(step)
            for name in hand.controls():
                if name.startswith("go-") and name != f"go-{step}":
                    continue
                open_step(step)
                if name not in hand.controls():
                    continue  # Any press turns the sound on.
                assert not hand.press_twice(name, lambda: page.evaluate(_DRAWN)), (step, name)
                assert len(hand.asked) <= 1, (step, name, hand.asked)
                assert "still running" not in page.text_content("#notice")
                if hand.asked == ["begin"]:
                    begun.add(step)
                    page.wait_for_selector("h1:focus")
    assert begun >= {"fit", "calibrate", "practice", "drive", "therapy"}
    assert sorted(one.name for one in everyone())[1:] == ["Rider"]
