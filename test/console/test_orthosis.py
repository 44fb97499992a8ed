import contextlib

from mi_bci_nodes.console.sections import plain
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.console.settings import ConsoleSettings
from mi_bci_nodes.rehab.device import load_device
from mi_bci_nodes.rehab.trial import Phase, TherapyStatus, stage

_PICTURE = "side => document.getElementById(side + '-limbs').toDataURL()"


def test_only_the_side_that_moves_is_redrawn_and_the_page_cannot_resume(page):
    from benchmarks.chromium import free_port

    with contextlib.closing(Console(ConsoleSettings(port=free_port()), lambda: True)) as console:
        rest = dict.fromkeys(load_device(), 0.0)
        status = TherapyStatus(Phase.MOVING, cue="left_hand", label="left")
        console.screen.show("stage", plain(stage(status)))
        console.screen.show("orthosis", rest)
        page.goto(console.url)
        page.locator("#left-angles", has_text="hand 0°").wait_for()
        left, right = (page.evaluate(_PICTURE, side) for side in ("left", "right"))
        console.screen.show("orthosis", {**rest, "left_hand": 40.0})
        page.locator("#left-angles", has_text="hand 40°").wait_for()
        assert page.evaluate(_PICTURE, "left") != left
        assert page.evaluate(_PICTURE, "right") == right
        for path in ("resume", "rehab/resume", "rehab/return_to_rest"):
            assert page.request.post(console.url + path).status == 404
