"""The chair, its path and the obstacles, for the page's map."""

from collections import deque

import numpy as np

from mi_bci_nodes.console.screen import Screen
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.surroundings.laser_scan import Scan
from mi_bci_nodes.surroundings.sight import surroundings

_PATH_STEP_M = 0.05
_PATH_POINTS = 1500
_MOST_OBSTACLES = 360
_FRESH_S = 1.0


class MapPanel:
    """All in centimetres: the path in the frame of the odometry, the obstacles in the chair's."""

    def __init__(self, screen: Screen, chair: Chair) -> None:
        self._screen, self._chair = screen, chair
        self._path: deque[Pose] = deque(maxlen=_PATH_POINTS)
        screen.show("chair", [100 * size for size in (chair.front_m, chair.rear_m, chair.width_m)])

    def on_pose(self, pose: Pose) -> None:
        if not np.isfinite(pose.x_m + pose.y_m + pose.yaw_rad):
            return
        self._screen.show("pose", [*_centimetres(pose), round(pose.yaw_rad, 2)])
        if not self._path or pose.distance_m(self._path[-1]) > _PATH_STEP_M:
            self._path.append(pose)
            self._screen.show("path", [_centimetres(point) for point in self._path])

    def on_scan(self, scan: Scan) -> None:
        self._screen.vouch(_FRESH_S, "obstacles")
        if scan.defect():
            self._screen.show("obstacles", [])
            return
        around = surroundings(scan, self._chair)
        points = 100 * np.concatenate([around.seen, around.too_close])
        points = points[:: len(points) // _MOST_OBSTACLES + 1]
        pairs = np.column_stack([points.real, points.imag])
        self._screen.show("obstacles", pairs.round().astype(int).tolist())


def _centimetres(pose: Pose) -> tuple[int, int]:
    return round(100 * pose.x_m), round(100 * pose.y_m)
