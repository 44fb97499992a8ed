"""Velocities and poses on the floor, after REP 103: x forward, y left, angles anticlockwise."""

import cmath
import math
from dataclasses import dataclass
from typing import TYPE_CHECKING, TypeVar

if TYPE_CHECKING:
    import numpy as np

TOP_SPEED_MPS = 1.0
"""No layer passes on more than this, whatever it is configured or told."""
Points = TypeVar("Points", complex, "np.ndarray")
"""On the floor, as x + iy."""


@dataclass(frozen=True)
class Velocity:
    linear_mps: float = 0.0
    angular_radps: float = 0.0

    @classmethod
    def from_wheels(cls, left_mps: float, right_mps: float, track_m: float) -> "Velocity":
        return cls((left_mps + right_mps) / 2, (right_mps - left_mps) / track_m)

    def wheels_mps(self, track_m: float) -> tuple[float, float]:
        """The ground speeds of the left and right wheel."""
        difference = self.angular_radps * track_m / 2
        return self.linear_mps - difference, self.linear_mps + difference

    def scaled(self, factor: float) -> "Velocity":
        """Another speed along the same arc."""
        return Velocity(self.linear_mps * factor, self.angular_radps * factor)

    def within(self, top_wheel_mps: float, track_m: float) -> "Velocity":
        """Slowed along the same arc until neither wheel is faster than this."""
        fastest_mps = max(map(abs, self.wheels_mps(track_m)))
        return self.scaled(top_wheel_mps / fastest_mps) if fastest_mps > top_wheel_mps else self

    @property
    def finite(self) -> bool:
        return math.isfinite(self.linear_mps) and math.isfinite(self.angular_radps)


STILL = Velocity()


@dataclass(frozen=True)
class Pose:
    x_m: float = 0.0
    y_m: float = 0.0
    yaw_rad: float = 0.0

    def advanced(self, velocity: Velocity, seconds: float) -> "Pose":
        """Where a steady velocity leads."""
        half_turn = velocity.angular_radps * seconds / 2
        chord = velocity.linear_mps * seconds
        if half_turn:
            chord *= math.sin(half_turn) / half_turn
        return Pose(
            self.x_m + chord * math.cos(self.yaw_rad + half_turn),
            self.y_m + chord * math.sin(self.yaw_rad + half_turn),
            wrap_angle(self.yaw_rad + 2 * half_turn),
        )

    def relative_to(self, other: "Pose") -> "Pose":
        """This pose in the frame of the other."""
        east, north = self.x_m - other.x_m, self.y_m - other.y_m
        cos, sin = math.cos(other.yaw_rad), math.sin(other.yaw_rad)
        turn_rad = wrap_angle(self.yaw_rad - other.yaw_rad)
        return Pose(east * cos + north * sin, north * cos - east * sin, turn_rad)

    def then(self, motion: "Pose") -> "Pose":
        """Where a motion that is given in this pose's frame leads."""
        place = self.from_own(motion.place)
        return Pose(place.real, place.imag, wrap_angle(self.yaw_rad + motion.yaw_rad))

    @property
    def place(self) -> complex:
        return complex(self.x_m, self.y_m)

    def to_own(self, points: Points) -> Points:
        """The points in this pose's frame."""
        own: Points = (points - self.place) * cmath.exp(-1j * self.yaw_rad)
        return own

    def from_own(self, points: Points) -> Points:
        outer: Points = points * cmath.exp(1j * self.yaw_rad) + self.place
        return outer

    def distance_m(self, other: "Pose") -> float:
        return math.hypot(other.x_m - self.x_m, other.y_m - self.y_m)


def wrap_angle(angle_rad: float) -> float:
    """The same direction, from -pi to pi."""
    return math.remainder(angle_rad, math.tau)
