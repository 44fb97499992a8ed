import io
import math

import numpy as np
import pytest
from matplotlib.image import imread

from mi_bci_nodes.motors.motion import STILL, Pose
from mi_bci_nodes.sim.worlds.floorplan import Box, load_floorplan
from mi_bci_nodes.sim.worlds.picture import draw_path
from mi_bci_nodes.validation.errors import InputError

from ..driving.scenes import CHAIR, post, wall_at_x, wall_at_y, world_of


def test_faster_right_wheel_turns_left():
    world = world_of()
    world.step(0.0, CHAIR.track_m, math.pi / 2)
    assert (world.pose.x_m, world.pose.y_m) == pytest.approx((CHAIR.track_m / 2,) * 2)
    assert world.pose.yaw_rad == pytest.approx(math.pi / 2)


def test_one_long_step_cannot_jump_a_wall():
    world = world_of(wall_at_x(2.0))
    world.step(1.0, 1.0, 10.0)
    assert world.pose.x_m == pytest.approx(2.0 - CHAIR.front_m, abs=0.021)
    assert (world.collisions, world.velocity) == (1, STILL)


def test_pushing_on_counts_once_and_a_second_run_twice():
    world = world_of(wall_at_x(1.0))
    for _ in range(200):
        world.step(0.3, 0.3, 0.02)
    assert world.collisions == 1
    world.step(-0.3, -0.3, 1.0)
    world.step(0.3, 0.3, 2.0)
    assert world.collisions == 2


@pytest.mark.parametrize(("y_m", "collisions"), [(0.33, 1), (0.35, 0)])
def test_footprint_touches_a_thin_leg_only_within_its_width(y_m, collisions):
    world = world_of(post(1.0, y_m))
    world.step(0.3, 0.3, 8.0)
    assert world.collisions == collisions


@pytest.mark.parametrize(("y_m", "collisions"), [(0.62, 1), (0.65, 0)])
def test_corner_hits_a_wall_in_a_turn_on_the_spot(y_m, collisions):
    world = world_of(wall_at_y(y_m))
    world.step(-0.1, 0.1, 10.0)
    assert world.collisions == collisions


def test_visitor_is_hit_even_on_a_floor_that_was_empty():
    world = world_of(wall_at_x(9.0))
    world.step(0.3, 0.3, 0.1)
    world.set_visitors([post(1.0, 0.0)])
    world.step(0.3, 0.3, 3.0)
    assert world.collisions == 1


def test_scan_gives_true_ranges_and_infinity_where_nothing_is():
    diamond = Box("diamond", 0.0, -3.0, 1.0, 1.0, 1.0, math.pi / 4)
    scan = world_of(wall_at_y(2.0), diamond, start=Pose(0, 0, math.pi / 2)).scan()
    assert scan.defect() is None
    assert scan.ranges[[180, 240, 0]] == pytest.approx([2.0, 4.0, 3 - math.sqrt(0.5)], abs=1e-4)
    assert scan.ranges[300] == math.inf


def test_goal_is_reached_within_its_radius():
    assert world_of(start=Pose(4.6, 0)).at_goal
    assert not world_of(start=Pose(4.4, 0)).at_goal


def test_start_inside_furniture_is_refused():
    with pytest.raises(InputError, match="starts inside"):
        world_of(post(0.2, 0.0))


def test_picture_shows_the_path_and_takes_any_title():
    def blue_pixels(poses):
        png = draw_path(load_floorplan("course"), CHAIR, poses, r"$\nosuch$ 100%")
        pixels = imread(io.BytesIO(png))
        return np.sum(pixels[..., 2] - pixels[..., 0] > 0.5)

    assert blue_pixels([Pose(0.4), Pose(3), Pose(3, 3)]) > blue_pixels([]) + 1000
