from dataclasses import replace

from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.launching.resolve import Sources
from mi_bci_nodes.practice.lessons import LESSONS, Practice
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import Outcome, Profile
from mi_bci_nodes.sim.progress import Score
from mi_bci_nodes.steering.command import Command

ARMED = Status(armed=True, fault=None)
GOING = replace(ARMED, travel=Command.FORWARD, commands=1)


def test_each_lesson_waits_for_its_deed_and_a_skipped_one_costs_a_star():
    practice, due = Practice("room", LESSONS), []
    practice.skip()
    for second, status in enumerate(
        [
            Status(fault=None, parked=True),  # A break, and not yet the last lesson.
            ARMED,
            replace(ARMED, proposal=Command.FORWARD),
            GOING,
            replace(ARMED, turn=Command.LEFT),
        ]
    ):
        practice.on_status(status, second)
        due.append(practice.lesson)
    assert due == ["arm", "forward", "confirm", "turn", "door"]
    practice.on_score(Score(reached_goal=True))
    practice.on_status(Status(fault=None), 60)
    assert (practice.lesson, practice.finished) == ("park", False)
    practice.on_status(Status(fault=None, parked=True), 65)
    assert practice.finished
    assert practice.result.summary.startswith("2 of 3 stars. 6 of 7 lessons. Time 1:05.")


def test_a_free_drive_ends_with_a_stop_at_the_goal_and_counts_each_halt_once():
    practice, halted = Practice("room", ()), replace(ARMED, obstacle=True, commands=1)
    for status in (GOING, halted, halted, GOING):
        practice.on_status(status, 0)
    practice.on_score(Score(reached_goal=True, collisions=1))
    practice.on_status(GOING, 1)
    assert not practice.finished
    practice.on_status(Status(fault=None), 2)
    assert (practice.finished, practice.result.near_misses, practice.result.stars) == (True, 1, 1)


def test_someone_who_must_not_drive_may_practise():
    gestures = GestureSettings(blink_gesture="single")
    Profile("unfit").begin(Plan()).finish(Outcome(gestures, "No clench."))
    for name, expected in (("unfit", gestures), ("uncalibrated", GestureSettings())):
        config = Sources(profile=name).resolve(for_anyone=True)
        assert (config.gestures, config.drive.confirm) == (expected, True)
