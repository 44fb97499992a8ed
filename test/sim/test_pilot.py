"""The simulated rider's habits, and a quick part of the journeys that they are measured on."""

import math
from dataclasses import replace

import pytest

from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.sim.riders.pilot import Pilot, Wish
from mi_bci_nodes.sim.riders.rider import Rider
from mi_bci_nodes.sim.virtual_drive import ride
from mi_bci_nodes.sim.worlds.floorplan import load_floorplan
from mi_bci_nodes.steering.command import Command
from testbed.driving import journeys

FLAT = load_floorplan("flat")
ARMED = Status(armed=True, fault=None)
AT_THE_FIRST_CORNER = Pose(3.0, 1.9, 0.0)


def wishes_while_driving(pilot, status, start_m, end_m):
    """Eastward along the route's first leg at 0.3 m/s."""
    steps = round((end_m - start_m) / 0.03)
    return [pilot.decide(Pose(start_m + 0.03 * n, 1.9), status, n / 10) for n in range(steps)]


def test_rider_arms_only_when_there_is_no_fault():
    assert Pilot(FLAT).decide(FLAT.start, Status(), 0.0) is Wish.NOTHING
    assert Pilot(FLAT).decide(FLAT.start, Status(fault=None), 0.0) is Wish.ARM


def test_rider_imagines_the_turn_before_a_corner_and_clenches_rather_than_pass_it():
    wishes = wishes_while_driving(Pilot(FLAT), replace(ARMED, travel=Command.FORWARD), 1.0, 3.2)
    assert list(dict.fromkeys(wishes)) == [Wish.NOTHING, Wish.LEFT, Wish.STOP]


def test_rider_halted_at_a_jamb_turns_away_from_it():
    at_the_jamb = Pose(3.2, 2.8, math.pi / 2)
    halted = replace(ARMED, last_command=Command.FORWARD, commands=1, obstacle=True)
    assert Pilot(FLAT).decide(at_the_jamb, ARMED, 0.0) is Wish.FORWARD
    assert Pilot(FLAT).decide(at_the_jamb, halted, 0.0) is Wish.LEFT


@pytest.mark.parametrize(("answer", "gives_up"), [(Command.LEFT, False), (Command.RIGHT, True)])
def test_rider_gives_up_on_imagery_that_brings_no_turn_the_right_way(answer, gives_up):
    pilot = Pilot(FLAT)
    assert pilot.decide(AT_THE_FIRST_CORNER, ARMED, 0.0) is Wish.LEFT
    for now_s in (20.0, 31.0):
        pilot.decide(AT_THE_FIRST_CORNER, replace(ARMED, last_command=answer, commands=1), now_s)
    assert pilot.gave_up == gives_up


@pytest.mark.parametrize("rider", journeys.RIDERS)
def test_recorded_rider_crosses_the_flat(rider, data):
    made = journeys.rider_of(rider, data, TrainOptions("tangent"))
    journey = ride(Rider(made.eeg_clips, FLAT, 1), FLAT, made.model, journeys.LIMIT_S)
    assert (journey.finished, journey.score.collisions) == (True, 0)


def test_joystick_crosses_the_flat_at_nearly_full_speed():
    outcome = journeys.by_joystick(FLAT)
    assert outcome.arrived
    assert outcome.seconds < 14 / 0.3 * 1.3
