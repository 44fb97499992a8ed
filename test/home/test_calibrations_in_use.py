"""Which of a person's calibrations count, and how the page shows and changes that."""

import re

import pytest

from mi_bci_nodes.home.headsets import SIMULATED, STREAM, Headset
from mi_bci_nodes.home.overview import Overview
from mi_bci_nodes.home.requests import Requests
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.launching.resolve import Sources
from mi_bci_nodes.practice.results import PracticeResult, keep_result
from mi_bci_nodes.profiles.profile import electrode_set
from mi_bci_nodes.validation.errors import InputError
from testbed.live.headset import noise_headset

from ..console import inspection
from .people import begin, calibrate, calibrated

CAP, BAND = ("F8", "FC4", "C3", "C4"), ("TP9", "AF7", "AF8", "TP10")


def in_use(sources, **how):
    """The clench's size, and the number of the calibration whose model steers."""
    config = sources.resolve(**how)
    number = re.search(r"calibrations/(\d+)", config.graph.model)
    return config.gestures.clench_uv, number and int(number[1])


@pytest.mark.parametrize(("paradigm", "right_of_20"), [("none", 0), ("hands", 9), ("feet", 13)])
def test_a_calibration_without_a_model_renews_the_gestures_and_keeps_the_model(
    paradigm, right_of_20
):
    person = calibrated("Rider", has_model=True, clench_uv=50.0)
    calibrate(person, paradigm, right_of_20=right_of_20, clench_uv=60.0)
    assert in_use(Sources(profile="rider")) == (60, 1)
    calibrate(person, "hands", clench_uv=70.0)
    assert in_use(Sources(profile="rider")) == (70, 3)


def test_a_clench_that_has_failed_bars_the_chair_until_one_passes_or_is_chosen():
    person, sources = calibrated("Rider", has_model=True, clench_uv=50.0), Sources(profile="rider")
    first = person.profile.latest()
    calibrate(person, "hands", "Too weak.", clench_uv=11.0)
    with pytest.raises(InputError, match="Too weak"):
        sources.resolve()
    assert in_use(sources, for_anyone=True) == (11, 1)
    person.profile.use(first.folder)
    assert in_use(sources) == (50, 1)
    calibrate(person, "none", "Weak again.")
    with pytest.raises(InputError, match="Weak again"):
        sources.resolve()
    calibrate(person, "none", clench_uv=60.0)
    assert in_use(sources) == (60, 1)


def test_choosing_blinks_alone_lasts_until_there_is_a_new_model_and_leaves_therapy_its_own():
    person, sources = calibrated("Rider", has_model=True), Sources(profile="rider")
    person.profile.use(calibrate(person, "none").folder)
    calibrate(person, "none", clench_uv=60.0)
    assert in_use(sources) == (60, None)
    assert len(person.profile.with_models()) == 1
    calibrate(person, "feet", clench_uv=70.0)
    assert in_use(sources) == (70, 4)


def test_the_model_that_is_kept_is_still_checked_and_no_older_one_replaces_it():
    person = calibrated("Rider", has_model=True)
    second = calibrate(person, "hands")
    calibrate(person, "none", clench_uv=60.0)
    assert person.profile.steering() == person.profile.last_with_imagery() == second
    second.record_check(second.new_recording("check"), False, 9, 20)
    assert in_use(Sources(profile="rider")) == (60, None)


def test_each_headset_has_its_own_calibrations():
    person = calibrated("Rider", has_model=True, labels=CAP, clench_uv=50.0)
    calibrate(person, "none", labels=BAND, clench_uv=60.0)
    begin(person, "none", BAND)
    assert in_use(Sources(profile="rider")) == (60, None)
    person.choose(headset=Headset(STREAM, "cap", electrodes=electrode_set(CAP[::-1])))
    assert in_use(Requests(Sources(), person).sources) == (50, 1)
    assert "resume" not in Overview(person, Config()).calibrations


@pytest.mark.parametrize("content", [None, b"", b'{"version": 9}', b"\xff\x00["])
@pytest.mark.parametrize(
    "name", ["plan.json", "outcome.json", "decoder.model", "check-001.json", "part-001.vhdr"]
)
def test_no_damage_to_an_old_calibration_blocks_a_new_one(name, content):
    person = calibrated("Rider", has_model=True, labels=CAP)
    path = person.profile.latest().folder / name
    path.unlink(missing_ok=True) if content is None else path.write_bytes(content)
    assert Overview(person, Config()).sessions_section()
    person.profile.check_origin("headset")
    calibrate(person, "none", labels=CAP, clench_uv=60.0)
    is_harmless = name.endswith("vhdr") or (name.startswith("check") and content is None)
    assert in_use(Sources(profile="rider")) == (60, 1 if is_harmless else None)
    assert Overview(person, Config()).is_calibrated_today


def test_no_older_calibration_stands_in_unasked_for_a_damaged_newest():
    person = calibrated("Rider")
    first = person.profile.latest()
    (calibrate(person, "none", "Too weak.").folder / "outcome.json").write_text("{")
    with pytest.raises(InputError, match="damaged"):
        Sources(profile="rider").resolve()
    assert Overview(person, Config()).other_calibrations() == {first.folder.name: first.folder}


@pytest.mark.live
def test_the_page_lists_every_session_marks_those_in_use_and_lets_another_be_chosen(
    page, open_home
):
    def go(step):
        page.click(f"#go-{step}")
        page.wait_for_selector(f"#go-{step}[aria-current]")

    def choose_headset(name, until):
        go("headset")
        page.click(f".card:has-text('{name}')")
        page.wait_for_selector(f"#headline:text-is('{until}')")

    person = calibrated("Zoë <b>", "cap", has_model=True, labels=CAP)
    (person.profile.latest().folder / "plan.json").write_text("{")
    imagery = calibrate(person, "hands", labels=CAP)
    imagery.report_path.write_text("<title>Decoding report</title><h1>Decoding report</h1>")
    imagery.record_check(imagery.new_recording("check"), True, 9, 10)
    blinks = calibrate(person, "none", labels=CAP)
    begin(person, "feet", CAP)
    real = person.choices.headset
    person.choose(headset=Headset(SIMULATED))
    for _ in range(31):
        keep_result(PracticeResult("lessons", 61, 0, 0, 7, 7), person.profile.folder)
    person.choose(headset=real)
    marks, steers = page.locator(".in-use"), "In use for: steering by thought, therapy."

    with noise_headset(BAND, name="band") as band, open_home() as home:
        page.goto(home.url)
        go("calibrate")
        assert page.text_content(".primary") == "Go on with the unfinished calibration"
        assert marks.all_text_contents() == ["In use for: clench and blink.", steers]
        faults = inspection.faults(page, "home-in-use", moves=False)
        with page.expect_popup() as opened:
            page.click(".session a")
        assert opened.value.text_content("h1").startswith("Zoë <b>, 20")
        page.click(f"#use-{blinks.folder.name}:has-text('by blinks alone')")
        page.wait_for_selector(".in-use:text-is('In use for: therapy.')")
        assert not Sources(profile=person.key).resolve().graph.model
        go("past")
        page.click(f"#use-{imagery.folder.name}")
        page.wait_for_selector(".in-use:has-text('clench and blink, steering by thought')")
        assert in_use(Sources(profile=person.key))[1] == 2

        choose_headset("band", "The headset sits well")
        band.switch_off()
        page.wait_for_selector("#headline:text-is('No signal')")
        page.click("#finish")
        page.wait_for_selector("#outcome:has-text('No signal came')")
        assert "calibrated with another headset" in page.text_content("#step")
        assert page.locator("#steps :has-text('done') > button").all_text_contents() == [
            "✓Person, done",
            "✓Headset, done",
        ]
        assert page.text_content(".primary") == "Begin calibration"

        go("past")
        assert not marks.count()
        about = page.locator(".session small").all_text_contents()
        assert all(re.search(r" · \d{4}-\d\d-\d\d \d\d:\d\d", one) for one in about)
        kinds = [re.sub(r" · \d[^·]*", " ", one).strip() for one in about]
        assert {kind: kinds.count(kind) for kind in kinds} == {
            "Practice · Simulated or played headset": 31,
            "Calibration · Headset with 4 electrodes": 3,
            "Daily check · Headset with 4 electrodes": 1,
            "Calibration": 1,
        }
        assert page.locator(".session:has-text('cannot be read')").count() == 1
    assert not faults, "\n".join(faults)
