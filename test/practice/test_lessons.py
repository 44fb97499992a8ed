from dataclasses import replace

import pytest

from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.eeg.samples import Chunk
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.launching.resolve import Sources
from mi_bci_nodes.practice.learner import Learner
from mi_bci_nodes.practice.lessons import BY_STEPS, Practice, lessons_for
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import Outcome, Profile
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.sim.progress import Score
from mi_bci_nodes.sim.riders.rider_data import synthetic_clips
from mi_bci_nodes.sim.virtual_drive import VirtualChair
from mi_bci_nodes.sim.worlds.floorplan import load_floorplan
from mi_bci_nodes.steering.command import Command

ARMED = Status(armed=True, fault=None)
GOING = replace(ARMED, travel=Command.FORWARD, commands=1)


def test_each_lesson_waits_for_its_deed_and_a_skipped_one_costs_a_star():
    practice, due = Practice("room", BY_STEPS), []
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


def test_skipping_every_lesson_earns_no_star():
    practice = Practice("room", BY_STEPS)
    for _ in BY_STEPS:
        practice.skip()
    practice.on_status(Status(fault=None), 0)
    assert practice.result.summary.startswith("0 of 3 stars. 0 of 7 lessons.")


def take_lessons(drive, seed):
    """Returns the practice, and each lesson that was due."""
    room = load_floorplan("lessons")
    learner = Learner(synthetic_clips(2), room, seed)
    chair = VirtualChair(room, drive=drive, seed=seed)
    detector = GestureDetector(learner.montage, GestureSettings())
    practice, due, samples = Practice(room.name, lessons_for(drive)), {}, 0
    while not practice.finished and chair.now_s < 300:
        due[practice.lesson] = True
        chair.step()
        practice.on_score(chair.journey.score)
        practice.on_status(chair.journey.status, chair.now_s)
        learner.look(chair.world.pose, chair.journey.status)
        data_uv = learner.produce_until(chair.now_s)
        reading = detector.push(Chunk(data_uv, samples / learner.montage.rate_hz))
        samples += data_uv.shape[1]
        chair.supervisor.on_gestures(reading, chair.now_s)
        practice.on_gestures(reading)
    return practice, tuple(due)


@pytest.mark.parametrize("changes", [{}, {"confirm": False}, {"shared_control": False}], ids=str)
def test_the_simulated_learner_is_led_through_every_lesson(changes):
    practice, due = take_lessons(DriveSettings(**changes), seed=0)
    assert due == practice.lessons
    assert ("turn" if "shared_control" in changes else "onward") in due
    assert (practice.finished, practice.result.collisions) == (True, 0)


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
