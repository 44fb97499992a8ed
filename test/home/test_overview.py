"""What the home page offers a person, and the requests behind its buttons."""

import os

import pytest

from mi_bci_nodes.calibration.request import Start
from mi_bci_nodes.home.headsets import SIMULATED, Headset
from mi_bci_nodes.home.history import note_headset
from mi_bci_nodes.home.overview import Overview
from mi_bci_nodes.home.people import add_person
from mi_bci_nodes.home.requests import Requests
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.launching.resolve import Sources
from mi_bci_nodes.practice.results import PracticeResult, keep_result, result_paths
from mi_bci_nodes.therapy.plan import shipped_plans
from mi_bci_nodes.validation.errors import InputError

from .people import calibrate, calibrated


def overview(person):
    return Overview(person, Config())


def test_a_model_is_checked_on_a_later_day_and_set_aside_if_it_fails():
    person = calibrated("Rider", has_model=True)
    session = person.profile.latest()
    assert overview(person).is_calibrated_today
    assert not overview(person).offers_starter
    os.utime(session.folder / "outcome.json", (0, 0))
    assert not overview(person).is_calibrated_today
    assert overview(person).calibrations == ["check", "new"]

    session.record_check(session.new_recording("check"), False, 9, 20)
    failed = overview(person)
    assert failed.calibrations == ["check", "more", "new"]
    assert "9 of 20 tries. That is too few" in failed.sessions[-1].text
    assert not failed.why_no_drive
    assert "Therapy needs" in failed.therapy_section()["refusal"]

    session.record_check(session.new_recording("check"), True, 10, 10)
    assert overview(person).sessions[-1].title == "Ready to drive"


def test_a_calibration_for_scanning_is_a_success_and_needs_no_check():
    person = calibrated("Rider")
    os.utime(person.profile.latest().folder / "outcome.json", (0, 0))
    found = overview(person)
    [session] = found.sessions
    assert (session.title, session.picture) == ("Ready to drive by blinks", "good")
    assert found.is_calibrated_today
    assert found.offers_starter


def test_what_a_simulated_headset_records_is_kept_apart_and_drives_nothing():
    person = calibrated("Rider")
    own = person.profile.folder
    person.choose(headset=Headset(SIMULATED))
    assert person.profile.folder != own
    assert "may not move anything real" in overview(person).why_no_drive


def test_a_damaged_session_hides_no_other():
    person = calibrated("Rider")
    for _ in range(2):
        keep_result(PracticeResult("lessons", 61, 0, 0, 7, 7), person.profile.folder)
    result_paths(person.profile.folder)[1].write_text("{")
    titles = [one.title for one in overview(person).sessions]
    assert titles == ["This session's file cannot be read.", "Lessons", "Ready to drive by blinks"]


def test_each_session_keeps_the_name_of_its_headset():
    person = calibrated("Rider", labels=("F8", "FC4"))
    for name in ("Cap", "Band"):
        keep_result(PracticeResult("lessons", 61, 0, 0, 7, 7), person.profile.folder)
        note_headset(person.profile, result_paths(person.profile.folder)[-1:], name)
    headsets = [one.headset for one in overview(person).sessions]
    assert headsets == ["Band", "Cap", "Headset with 2 electrodes"]


def test_a_changed_plan_is_the_patients_own_and_a_wrong_value_changes_nothing():
    plans = overview(calibrated("Patient", has_model=True)).therapy_plans()
    shipped = shipped_plans()["hands"].read_bytes()
    changed = plans.change(plans.offers()["hands"], {"left.end_deg": "22.5", "blocks": 1})
    for wrong in ({"left.end_deg": 500}, {"left.speed_degps": "nan"}, {"blocks": "1.5"}):
        with pytest.raises(InputError):
            plans.change(changed, {"hold_s": 3, **wrong})
    kept = plans.offers()["hands"].plan
    assert (kept, kept.movements[0].end_deg, kept.blocks) == (changed.plan, 22.5, 1)
    assert shipped_plans()["hands"].read_bytes() == shipped
    assert "ankles" not in plans.offers()  # The feet were not calibrated.
    plans.reset(changed)
    assert not plans.offers()["hands"].is_changed


def test_calibrating_the_feet_keeps_the_plans_for_the_hands():
    person = calibrated("Patient", has_model=True)
    for paradigm in ("feet", "none"):
        calibrate(person, paradigm)
    offers = overview(person).therapy_plans().offers()
    assert {"hands", "left_hand", "ankles"} <= offers.keys()
    assert "stand" not in offers


def change_as_on_the_page(plans, **typed):
    """The page sends every field, with what it shows."""
    offer = plans.offers()["left_hand"]
    shown = {one.name: one.value for one in offer.fields}
    changes = {name.replace("__", "."): value for name, value in typed.items()}
    return plans.change(offer, shown | changes).plan


def test_the_return_speed_follows_a_speed_that_was_mistyped_and_corrected():
    plans = overview(calibrated("Patient", has_model=True)).therapy_plans()
    assert change_as_on_the_page(plans, left__speed_degps=2).return_speed_degps == 2
    assert change_as_on_the_page(plans, left__speed_degps=12).return_speed_degps == 10
    with pytest.raises(InputError, match="from 1 to 12"):
        change_as_on_the_page(plans, return_speed_degps=15)
    change_as_on_the_page(plans, return_speed_degps=5)
    assert change_as_on_the_page(plans, left__speed_degps=40).return_speed_degps == 5


def test_the_threshold_and_the_rest_trials_can_be_changed_and_changed_back():
    plans = overview(calibrated("Patient", has_model=True)).therapy_plans()
    plan = change_as_on_the_page(plans, threshold=0.4, still_trials=7)
    assert (plan.threshold, plan.threshold_range, plan.still_trials) == (0.4, (0.4, 0.85), 7)
    assert change_as_on_the_page(plans, threshold=0.7).threshold_range == (0.5, 0.85)


def test_each_button_plans_for_the_chosen_person_headset_and_ports(tmp_path, checked_chair):
    person = calibrated("--help", has_model=True)
    person.choose(paradigm="feet", chair_port="board", controller="native", therapy_port="servos")
    requests = Requests(Sources("muse", options={"stream.name": "another"}), person)
    drive = requests.drive().plan(tmp_path).config
    assert (drive.stream.name, drive.driver.port) == ("a-headset", "board")
    assert drive.graph.model == str(person.profile.latest().model_path)
    practice = requests.practice("flat", starter=True).plan(tmp_path).config
    assert (practice.sim.world, practice.graph.model) == ("flat", "starter")
    assert requests.calibrate(Start.NEW).plan == {"paradigm": "feet"}
    assert not requests.calibrate(Start.MORE).plan
    hands = overview(person).therapy_plans().offers()["hands"]
    rehab = requests.therapy(hands).plan(tmp_path).config.rehab
    assert (rehab.name, rehab.port, rehab.require_range_check) == ("--help", "servos", True)
    assert not rehab.limits

    person.choose(headset=Headset(SIMULATED))
    demo = Requests(Sources(), person).therapy(hands).plan(tmp_path).config
    assert (demo.graph.simulation, demo.rehab.require_range_check) == (True, False)


def test_names_that_differ_only_in_signs_get_folders_of_their_own():
    keys = [add_person(name).key for name in ("..", "/", "A/B", "a b")]
    assert keys == ["person", "person-2", "a-b", "a-b-2"]
