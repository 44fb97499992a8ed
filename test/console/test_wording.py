"""The table of messages: plain words for what the nodes say, and translations."""

import re
from pathlib import Path

import pytest

from mi_bci_nodes import wording
from mi_bci_nodes.console import server
from mi_bci_nodes.gestures.reading import SignalFault
from mi_bci_nodes.therapy.causes import Code
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.wording.movements import MOVEMENTS
from mi_bci_nodes.wording.reasons import REASONS

ENGLISH = wording.read_messages(wording.ENGLISH)


def entry_for(message):
    return next((name for name, one in REASONS.items() if re.search(one, message, re.I)), None)


def test_every_reason_says_what_happened_and_what_to_do():
    names = {key.split(".")[1] for key in ENGLISH if key.startswith("reason.")}
    shared = {"e_stop", "eeg_stale", "jaw_signal", "decoder", "serial_link"}  # By their sentence.
    assert names == {*REASONS, *(code.value for code in Code)} - shared - {Code.CUT_OFF.value}
    assert all(f"reason.{name}.{part}" in ENGLISH for name in names for part in ("text", "do"))


def test_no_message_uses_a_builders_word():
    jargon = r"stop channel|lidar|odometry|supervisor|\bnodes?\b|\btopic|railed|paradigm|\bROS\b"
    assert not [words for words in ENGLISH.values() if re.search(jargon, words, re.I)]


def test_every_key_that_the_page_names_is_in_the_table():
    page = Path(server.__file__).with_name("page")
    source = "".join(path.read_text() for path in page.iterdir())
    named = set(re.findall(r'(?:words\(|data-text=|data-label=)"([\w.-]+)"', source))
    assert len(named) > 80
    assert {*named, *(f"movement.{cue}.say" for cue in MOVEMENTS)} <= ENGLISH.keys()


@pytest.mark.parametrize("fault", [one for one in SignalFault if one.complaint])
def test_each_fault_of_the_jaw_electrodes_has_plain_words(fault):
    assert entry_for(fault.complaint) in ("settling", "jaw_electrodes")


@pytest.mark.parametrize(
    ("message", "entry"),
    [
        ("The stop channel is flat: check F8.", "electrode_loose"),
        ("There is no fresh EEG (intent/gestures).", "no_eeg"),
        ("The emergency stop is silent (e_stop).", "emergency_stop_silent"),
        ("A drop sensor is silent (range/front).", "drop_sensor"),
        ("Halted: the way has not been seen clear. The lidar is blind behind.", "unseen"),
        ("The driver is silent (driver/status).", "program_silent"),
    ],
)
def test_a_message_gets_the_entry_for_its_cause(message, entry):
    assert entry_for(message) == entry


@pytest.fixture
def translate(tmp_path, monkeypatch):
    def translate(content):
        (tmp_path / "de.yaml").write_text(f"messages_version: 1\n{content}", encoding="utf-8")
        monkeypatch.setenv(wording.TRANSLATION_VARIABLE, str(tmp_path / "de.yaml"))
        wording.messages.cache_clear()
        return wording.messages()

    yield translate
    wording.messages.cache_clear()


def test_what_a_translation_leaves_out_stays_in_english(translate):
    translate("practice: {stars: '{stars} von 3 Sternen'}")
    assert wording.text("practice.stars", stars=2) == "2 von 3 Sternen"
    assert wording.text("page.park") == "Park"


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        ("page: {prak: Parken}", "no message page.prak"),
        ("page: {park: 12}", "page.park must be text"),
        ("practice: {stars: '{sterne} von 3'}", "no placeholder {sterne}"),
        ("practice: {stars: '{stars.real}'}", "no placeholder {stars.real}"),
        ("practice: {stars: '{stars'}", "a brace"),
    ],
)
def test_a_mistake_in_a_translation_is_named(translate, content, cause):
    with pytest.raises(InputError, match=re.escape(cause)):
        translate(content)
