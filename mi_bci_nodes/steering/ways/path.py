"""A path of poses, and how the chair would drive it. Points are x + iy."""

from dataclasses import dataclass

import numpy as np
from scipy import ndimage

from mi_bci_nodes.motors.motion import Pose, wrap_angle
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.steering.ways.way import (
    TICK_S,
    moves_along,
)

_SMOOTH_S = 0.4


@dataclass(frozen=True)
class PosePath:
    places: np.ndarray
    yaws_rad: np.ndarray

    def __getitem__(self, part: slice) -> "PosePath":
        return PosePath(self.places[part], self.yaws_rad[part])

    @property
    def moves_m(self) -> np.ndarray:
        return moves_along(self.places, self.yaws_rad)

    def from_poses(self, points: np.ndarray) -> np.ndarray:
        """A row for each pose, of the points in its frame."""
        return np.asarray((points - self.places[:, None]) * np.exp(-1j * self.yaws_rad[:, None]))


def timed(path: PosePath, start: Pose, settings: DriveSettings) -> PosePath:
    """With its corners rounded, and a pose for each tick."""
    yaws_rad = path.yaws_rad - path.yaws_rad[0]
    yaws_rad += start.yaw_rad + wrap_angle(path.yaws_rad[0] - start.yaw_rad)
    path = PosePath(np.append(start.place, path.places), np.append(start.yaw_rad, yaws_rad))
    path = resampled(path, settings)
    width = _SMOOTH_S / TICK_S
    pad = int(3 * width)

    def smooth(values: np.ndarray) -> np.ndarray:
        return np.asarray(
            ndimage.gaussian_filter1d(np.pad(values, pad, "edge"), width, mode="nearest")
        )

    return resampled(PosePath(smooth(path.places), smooth(path.yaws_rad)), settings)


def resampled(path: PosePath, settings: DriveSettings) -> PosePath:
    moves_m = path.moves_m
    travel_s = np.where(moves_m < 0, -moves_m / settings.slow_mps, moves_m / settings.speed_mps)
    steps_s = np.maximum(travel_s, abs(np.diff(path.yaws_rad)) / settings.turn_radps)
    times_s = np.append(0, steps_s.cumsum())
    ticks_s = np.arange(0, times_s[-1] + TICK_S, TICK_S)
    return PosePath(*(np.interp(ticks_s, times_s, one) for one in (path.places, path.yaws_rad)))
