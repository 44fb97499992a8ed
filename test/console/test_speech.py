"""What a rider hears who does not watch the screen."""

import json
from dataclasses import replace

import pytest

from mi_bci_nodes import wording
from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.console.sections import plain
from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.steering.command import Command

INDEX = json.loads(wording.speech_file(".json").read_text())
CLIPS = INDEX["clips"]
_LISTEN = """
    window.heard = [];
    const { start } = AudioBufferSourceNode.prototype;
    AudioBufferSourceNode.prototype.start = function (at, offset, seconds) {
        const wave = this.buffer.getChannelData(0);
        const [first, last] = [offset, offset + seconds].map((s) => s * this.buffer.sampleRate);
        const peak = wave.subarray(first, last).reduce((a, b) => Math.max(a, b), 0);
        heard.push({ offset, peak, endsIn: at + seconds - this.context.currentTime });
        start.call(this, at, offset, seconds);
    };
"""


def test_every_phrase_has_a_clip_and_they_ship_small_and_with_credit():
    assert set(CLIPS) == {say for key, say in wording.messages().items() if key.endswith(".say")}
    assert wording.speech_file(".mp3").stat().st_size <= 2_000_000
    assert "public domain" in INDEX["credit"]


def test_the_quickest_scanning_leaves_time_to_hear_each_offer_and_answer():
    offers = [say for key, say in wording.messages().items() if wording.is_offer(key)]
    assert len(offers) == len(Command) - 1
    assert max(CLIPS[say][1] for say in offers) <= wording.LONGEST_OFFER_S
    quickest_s = DriveSettings.declarations()["highlight_s"].within[0]
    assert quickest_s - wording.LONGEST_OFFER_S >= 0.4 - 1e-9


@pytest.mark.live
def test_the_page_says_what_happens_and_never_lags_the_offer(page, console):
    phrases = {offset: phrase for phrase, (offset, _) in CLIPS.items()}
    armed = Status(armed=True, reason=Cause(Code.ARMED), fault=None, scanning=True)
    loose = Cause(Code.ELECTRODE_LOOSE, "F8", "flat")

    def hear(section, content, *expected):
        page.evaluate("heard.length = 0")
        console.screen.show(section, plain(content))
        page.wait_for_function("(count) => heard.length >= count", arg=len(expected))
        heard = page.evaluate("heard")
        assert tuple(phrases[one["offset"]] for one in heard) == expected
        assert min(one["peak"] for one in heard) > 0.1
        return heard[-1]["endsIn"]

    console.screen.show("status", plain(Status(fault=None)))
    page.add_init_script(_LISTEN)
    # A page that is held up would also say that it has lost its connection.
    page.add_init_script("performance.now = () => 0; Date.now = () => 0")
    page.goto(console.url)
    page.wait_for_selector("[data-speech=loaded]")
    page.click("#headline:text-is('Stopped')")
    page.wait_for_selector("#sound-kind")
    hear("status", armed, "Armed.")
    for choice in (Command.LEFT, Command.FORWARD, Command.RIGHT):
        said = f"{choice.value.title()}."
        assert hear("status", replace(armed, highlight=choice), said) <= 0.61
    hear("status", replace(armed, proposal=Command.LEFT), "Confirm left.")
    stair = replace(armed, reason=Cause(Code.DROP, "front"))
    hear("status", stair, "The floor drops away.")
    clenched = Status(reason=Cause(Code.CLENCH), fault=None, locked_out=True)
    hear("status", clenched, "Stopped.", "You clenched.")
    hear("status", armed, "Armed.")
    hear("status", Status(False, loose, loose), "Stopped.", "An electrode has come loose.")
    hear("stage", wording.stage_for("cue.blink", "blink", "cue"), "Blink twice.")
