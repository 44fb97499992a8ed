import math

import numpy as np
import pytest
from scipy.spatial.transform import Rotation

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.transforms import LidarPlace, TransformTree


def link(x=0.0, y=0.0, z=0.0, roll=0.0, pitch=0.0, yaw=0.0):
    return (x, y, z, *Rotation.from_euler("xyz", [roll, pitch, yaw]).as_quat())


def place_of(chair):
    return chair.lidar_x_m, chair.lidar_y_m, chair.lidar_yaw_rad, chair.lidar_mirrored


def test_two_branches_are_joined_where_they_meet():
    tree = TransformTree()
    tree.add("odom", "footprint", link(40, -3, yaw=2))
    tree.add("footprint", "base_link", link(0.1, z=0.2))
    tree.add("/footprint", "mast", link(0.3, yaw=math.pi / 2))
    tree.add("mast", "/laser", link(0.1, z=0.5, roll=0.3, pitch=-0.2))
    pose = tree.pose("/laser", "base_link")
    assert pose[:3, 3] == pytest.approx([0.2, 0.1, 0.3])
    turn = Rotation.from_euler("xyz", [0.3, -0.2, math.pi / 2])
    np.testing.assert_allclose(pose[:3, :3], turn.as_matrix(), atol=1e-9)


@pytest.mark.parametrize(
    "links",
    [
        [],
        [("base_link", "laser", (math.nan, 0, 0, 0, 0, 0, 1))],
        [("base_link", "laser", (0.3, 0, 0, 0, 0, 0, 0))],
        [("mast", "laser", link(0.3)), ("laser", "mast", link(0.3))],
    ],
    ids=["none", "not finite", "no rotation", "a loop"],
)
def test_with_no_sound_way_to_the_lidar_the_parameters_hold(links):
    lidar = LidarPlace(Chair())
    for one in links:
        lidar.tree.add(*one)
    assert lidar.follow("laser", "base_link") == (False, "")
    assert lidar.chair == Chair()


def test_tf_moves_the_lidar_once_and_turns_it_over():
    lidar = LidarPlace(Chair())
    lidar.tree.add("base_link", "laser", link(0.3, -0.1, 0.4, roll=math.pi, yaw=1))
    assert lidar.follow("laser", "base_link") == (True, "")
    assert place_of(lidar.chair) == pytest.approx((0.3, -0.1, 1, True))
    lidar.tree.add("base_link", "laser", link(0.302, -0.1, 0.4, roll=math.pi, yaw=1.002))
    assert lidar.follow("laser", "base_link") == (False, "")


@pytest.mark.parametrize(
    ("chair", "pose", "cause"),
    [
        (Chair(lidar_yaw_rad=3.1), link(z=0.18), "The parameters are used"),
        (Chair(), link(0.3, pitch=0.5), "tilted"),
        (Chair(), link(300), "chair.lidar_x_m"),
    ],
    ids=["measured by the user", "tilted", "in millimetres"],
)
def test_a_place_that_is_not_taken_is_warned_of(chair, pose, cause):
    lidar = LidarPlace(chair)
    lidar.tree.add("base_link", "laser", pose)
    moved, warning = lidar.follow("laser", "base_link")
    assert (moved, lidar.chair) == (False, chair)
    assert cause in warning
