import math

import pytest

from mi_bci_nodes.motors.motion import STILL, Pose, Velocity
from mi_bci_nodes.sim.worlds.floorplan import Box
from mi_bci_nodes.steering.assist import Assist
from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.steering.doors import find_doors
from testbed.driving.cluttered_rooms import Steps

from .scenes import CHAIR, door_at, rig_of, wall_at_x, wall_at_y

FORWARD, LEFT, RIGHT = Command.FORWARD, Command.LEFT, Command.RIGHT
BACK, STOP = Command.BACK, None
CORRIDOR = wall_at_y(0.75), wall_at_y(-0.75)
DOOR_ON_THE_LEFT = wall_at_y(-0.75), wall_at_y(0.75, high_m=0.75), wall_at_y(0.75, low_m=1.65)
LEASE_RAD = math.radians(30)


def askew(y_m, yaw_deg):
    return Pose(0.0, y_m, math.radians(yaw_deg))


def ride(boxes, start, *commands, helped=True):
    """Each command to the end of its lease, or for the seconds given with it."""
    rig = rig_of(*boxes, start=start)
    pilot = Steps(rig, helped=helped)
    for item in commands:
        command, seconds = item if isinstance(item, tuple) else (item, 9.0)
        if command is STOP:
            pilot.cancel()
        else:
            pilot.begin(command, rig.now_s)
        until_s = rig.now_s + seconds
        while rig.now_s < until_s and (pilot.active or rig.world.velocity != STILL):
            velocity = pilot.tick()
            assert abs(velocity.linear_mps) <= 0.3
            assert abs(velocity.angular_radps) <= 0.5
            assert pilot.active or velocity == STILL
    assert rig.world.collisions == 0
    return rig.world.pose


def assist_among(boxes, start):
    return Assist(CHAIR, rig_of(*boxes, start=start).guard)


@pytest.mark.parametrize("start", [askew(0.2, 15), askew(0.0, -30)])
def test_chair_set_off_askew_finds_the_middle_of_a_corridor(start):
    end = ride(CORRIDOR, start, FORWARD, FORWARD)
    assert end.x_m > 3.5
    assert abs(end.y_m) < 0.08
    assert ride(CORRIDOR, start, FORWARD, helped=False).x_m < 1


@pytest.mark.parametrize("start", [askew(0.4, 0), askew(-0.7, 30), askew(0.0, -20)])
def test_chair_that_would_miss_a_door_lines_up_with_it(start):
    assert ride(door_at(1.8), start, FORWARD, FORWARD).x_m > 2.5
    assert ride(door_at(1.8), start, FORWARD, helped=False).x_m < 1.4


def test_side_door_is_passed_by_unless_the_rider_aims_at_it():
    assert abs(ride(DOOR_ON_THE_LEFT, Pose(), FORWARD).y_m) < 0.15
    assert ride(DOOR_ON_THE_LEFT, Pose(-3.0), LEFT, FORWARD, FORWARD, FORWARD).y_m < 0.5
    assert ride(DOOR_ON_THE_LEFT, Pose(0.7), LEFT, LEFT, FORWARD, FORWARD).y_m > 1.5


@pytest.mark.parametrize("width_m", [0.9, 1.2, 1.5])
@pytest.mark.parametrize(("ahead_m", "beside_m"), [(1.5, 1.2), (2.5, -1.2), (3.5, 1.2)])
def test_opening_beside_the_heading_is_not_sought_out(width_m, ahead_m, beside_m):
    end = ride(door_at(ahead_m, beside_m, width_m), Pose(), FORWARD, FORWARD, FORWARD)
    assert end.x_m == pytest.approx(ahead_m - 0.76, abs=0.08)
    assert abs(end.y_m) < 0.04 * ahead_m**2  # Its wheels differ, so it veers by itself.


@pytest.mark.parametrize(("width_m", "y_m", "yaw_deg"), [(0.6, 0, 0), (1.2, 0.3, 0), (1.6, 0, 25)])
def test_desk_ahead_is_driven_up_to_and_not_round(width_m, y_m, yaw_deg):
    desk = Box("desk", 2.8, y_m, 0.7, width_m, 0.7, math.radians(yaw_deg))
    end = ride([desk], Pose(), FORWARD, FORWARD)
    assert 1.4 < end.x_m < 1.8
    assert abs(end.y_m) < 0.1


def test_door_that_would_undo_the_riders_turn_is_not_taken():
    assert ride(door_at(1.1), Pose(), FORWARD).x_m > 1.5
    assert ride(door_at(1.1), Pose(), LEFT, FORWARD).x_m < 0.8


def test_chair_set_to_turn_slowly_is_steered_no_faster():
    slow = Assist(CHAIR, rig_of(*CORRIDOR, start=askew(0, 30)).guard, turn_radps=0.2)
    assert slow.steer(Velocity(0.3)).angular_radps == -0.2


def test_wrong_turn_in_a_corridor_costs_no_command():
    assert ride(CORRIDOR, Pose(), (FORWARD, 2), RIGHT).x_m > 1.8


def test_wrong_turn_in_a_doorway_does_not_end_the_drive():
    assert ride(door_at(1.0), Pose(), (FORWARD, 2.5), LEFT).x_m > 1.8


def test_rider_can_still_drive_up_to_a_wall():
    end = ride([wall_at_x(2.0)], Pose(), FORWARD)
    assert end.x_m > 1.15
    assert abs(end.yaw_rad) < 0.15


def test_open_floor_is_driven_as_commanded():
    end = ride([], Pose(), LEFT, FORWARD)
    assert math.degrees(math.atan2(end.y_m, end.x_m)) == pytest.approx(30, abs=5)


def test_turn_ends_facing_along_the_corridor_and_never_past_its_lease():
    narrow = wall_at_y(0.6), wall_at_y(-0.6)
    angle_rad = assist_among(narrow, askew(0, -15)).turn_angle(1, LEASE_RAD)
    assert math.radians(11) < angle_rad < math.radians(22)
    assert assist_among(CORRIDOR, askew(0, -70)).turn_angle(1, LEASE_RAD) == LEASE_RAD


def test_turn_away_from_open_space_is_not_cut_short():
    assert assist_among(CORRIDOR, Pose()).turn_angle(-1, LEASE_RAD) == LEASE_RAD


@pytest.mark.parametrize("asked", [STILL, Velocity(-0.15), Velocity(0, 0.5), Velocity(0.3, 0.5)])
def test_nothing_but_plain_forward_is_steered(asked):
    assert assist_among(CORRIDOR, askew(0.1, 20)).steer(asked) == asked


@pytest.mark.parametrize(("width_m", "count"), [(0.7, 0), (0.9, 1), (1.2, 1), (1.6, 0)])
def test_only_a_gap_that_the_chair_just_fits_is_a_door(width_m, count):
    doors = find_doors(rig_of(*door_at(1.5, 0.5, width_m)).guard.obstacles(), CHAIR)
    assert len(doors) == count
    for door in doors:
        assert door.centre == pytest.approx(1.55 + 0.5j, abs=0.07)
        assert door.through == pytest.approx(1, abs=0.12)


def test_long_dead_end_is_left_by_backing_out_and_never_by_forward():
    dead_end = wall_at_y(0.52, low_m=-0.5), wall_at_y(-0.52, low_m=-0.5), wall_at_x(0.76)
    assert ride(dead_end, Pose(), FORWARD, FORWARD).x_m >= 0
    assert ride(dead_end, Pose(), BACK).x_m == pytest.approx(-0.3, abs=0.06)
    assert ride(dead_end, Pose(), *[BACK] * 4, LEFT, LEFT, LEFT).yaw_rad > 1.2
