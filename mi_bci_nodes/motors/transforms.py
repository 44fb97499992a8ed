"""Finds the lidar's place on the chair from the transforms of tf."""

import math
from dataclasses import replace

import numpy as np

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import wrap_angle
from mi_bci_nodes.validation.errors import InputError

_SAME_M, _SAME_RAD = 0.01, 0.01
_MOST_TILT_DEG = 15


class TransformTree:
    """The latest transform of each frame. tf2_ros would do, but the ROS wheels lack it."""

    def __init__(self) -> None:
        self._links: dict[str, tuple[str, tuple[float, ...]]] = {}

    def add(self, parent: str, child: str, xyz_xyzw: tuple[float, ...]) -> None:
        """A translation and a quaternion. As in tf2, one that is no pose is dropped."""
        if all(map(math.isfinite, xyz_xyzw)) and abs(math.hypot(*xyz_xyzw[3:]) - 1) < 0.01:
            self._links[child.lstrip("/")] = parent.lstrip("/"), xyz_xyzw

    def pose(self, frame: str, within: str) -> np.ndarray | None:
        """As a 4 × 4 matrix. None if the two are not connected."""
        up, other = self._ancestors(frame), self._ancestors(within)
        common = next((one for one in up if one in other), None)
        if common is None:
            return None
        there, here = (self._chain(way[: way.index(common)]) for way in (up, other))
        return np.linalg.solve(here, there)

    def _ancestors(self, frame: str) -> list[str]:
        way = [frame.lstrip("/")]
        while (link := self._links.get(way[-1])) and link[0] not in way:
            way.append(link[0])
        return way

    def _chain(self, frames: list[str]) -> np.ndarray:
        pose = np.eye(4)
        for frame in frames:
            pose = _matrix(self._links[frame][1]) @ pose
        return pose


def _matrix(xyz_xyzw: tuple[float, ...]) -> np.ndarray:
    x, y, z, w = np.array(xyz_xyzw[3:]) / math.hypot(*xyz_xyzw[3:])
    cross, pose = np.array([[0, -z, y], [z, 0, -x], [-y, x, 0]]), np.eye(4)
    pose[:3, :3] += 2 * (w * cross + cross @ cross)
    pose[:3, 3] = xyz_xyzw[:3]
    return pose


def with_lidar_at(chair: Chair, pose: np.ndarray) -> Chair:
    """`pose` is the lidar's, in `base_link`. One that hangs upside down is mirrored."""
    if abs(pose[2, 2]) < math.cos(math.radians(_MOST_TILT_DEG)):
        raise InputError(f"It is tilted by more than {_MOST_TILT_DEG} degrees.")
    return replace(
        chair,
        lidar_x_m=float(pose[0, 3]),
        lidar_y_m=float(pose[1, 3]),
        lidar_yaw_rad=math.atan2(pose[1, 0], pose[0, 0]),
        lidar_mirrored=bool(pose[2, 2] < 0),
    )


def same_lidar_place(one: Chair, other: Chair) -> bool:
    return (
        math.hypot(one.lidar_x_m - other.lidar_x_m, one.lidar_y_m - other.lidar_y_m) < _SAME_M
        and abs(wrap_angle(one.lidar_yaw_rad - other.lidar_yaw_rad)) < _SAME_RAD
        and one.lidar_mirrored == other.lidar_mirrored
    )


def describe_lidar_place(chair: Chair) -> str:
    return (
        f"x = {chair.lidar_x_m:.2f} m, y = {chair.lidar_y_m:.2f} m, "
        f"yaw = {chair.lidar_yaw_rad:.2f} rad{', upside down' * chair.lidar_mirrored}"
    )


class LidarPlace:
    """Follows tf, unless the user has given a place.

    Some lidars' launch files publish a transform that nobody measured. That must not override what
    `mi-bci check-chair` found.
    """

    def __init__(self, chair: Chair) -> None:
        self.tree = TransformTree()
        self.chair = chair
        self._given = not same_lidar_place(chair, Chair())

    def follow(self, lidar_frame: str, base_frame: str) -> tuple[bool, str]:
        """Whether `chair` has changed, and a warning if tf's place is not taken."""
        pose = self.tree.pose(lidar_frame, base_frame)
        if pose is None:
            return False, ""
        try:
            found = with_lidar_at(self.chair, pose)
        except InputError as error:
            return False, f"The place of {lidar_frame} in tf is not used. {error}"
        if same_lidar_place(found, self.chair):
            return False, ""
        if self._given:
            return False, (
                f"tf has {lidar_frame} at {describe_lidar_place(found)}, but chair.lidar_* say "
                f"{describe_lidar_place(self.chair)}. The parameters are used. Correct one of them."
            )
        self.chair = found
        return True, ""
