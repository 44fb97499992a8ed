"""The table of messages: plain words for what the nodes say, and translations."""

import errno
import re
from pathlib import Path

import pytest

from mi_bci_nodes import wording
from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.console import server
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.wording.movements import MOVEMENTS
from testbed import ROOT

ENGLISH = wording.read_messages(wording.ENGLISH)


def test_every_code_has_words_for_the_rider_and_no_words_lack_a_code():
    names = {key.split(".")[1] for key in ENGLISH if key.startswith("reason.")}
    assert names == {code.entry for code in Code}
    assert all(f"reason.{name}.{part}" in ENGLISH for name in names for part in ("text", "do"))


def test_every_code_has_an_entry_in_troubleshooting():
    page = (ROOT / "docs/guides/troubleshooting.md").read_text(encoding="utf-8")
    last_cells = " ".join(re.findall(r"\|([^|\n]*)\|$", page, re.MULTILINE))
    assert {code.value for code in Code} <= set(re.findall(r"`(\w+)`", last_cells))


def test_an_error_keeps_the_cause_of_the_one_that_it_was_raised_from():
    full, refused = OSError(errno.ENOSPC, "No space"), InputError(Cause(Code.PORT_REFUSED))
    for origin, code in (
        (full, Code.DISK_FULL),
        (refused, Code.PORT_REFUSED),
        (None, Code.UNKNOWN),
    ):
        with pytest.raises(InputError) as caught:
            raise InputError("It failed.") from origin
        assert caught.value.cause.code is code


def test_no_message_uses_a_builders_word():
    jargon = (
        r"(stop|jaw) channel|lidar|odometry|supervisor|\bnodes?\b|\btopic|railed|paradigm|\bROS\b"
    )
    assert not [words for words in ENGLISH.values() if re.search(jargon, words, re.I)]


def test_every_key_that_the_page_names_is_in_the_table():
    page = Path(server.__file__).with_name("page")
    source = "".join(path.read_text() for path in page.iterdir())
    named = set(re.findall(r'(?:words\(|data-text=|data-label=)"([\w.-]+)"', source))
    assert len(named) > 80
    assert {*named, *(f"movement.{cue}.say" for cue in MOVEMENTS)} <= ENGLISH.keys()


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
