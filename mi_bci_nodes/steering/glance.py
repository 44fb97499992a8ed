"""Turns aside and back, to see the floor behind the rider's legs before driving onto it."""

import math
from collections.abc import Callable

from mi_bci_nodes.motors.motion import Pose, Velocity, wrap_angle
from mi_bci_nodes.safety.guard import Guard
from mi_bci_nodes.surroundings.sight import BEARINGS, sectors

_LEAST_DEG = 18
_BEYOND_DEG = 4
"""The turn is this much wider than the shadow."""
_ONE_SIDED_RAD = math.radians(30)
"""A wider turn is shared between both sides."""
_TOP_RADPS = 0.5
_EVERY_M = 0.2
_REACHED_RAD = math.radians(1.5)


class Glance:
    def __init__(self, turn_radps: float) -> None:
        self._top_radps = min(turn_radps, _TOP_RADPS)
        self._headings_rad: list[float] | None = None
        """Those that are yet to be reached. None when another glance may begin."""
        self._began_at, self._side = Pose(), 1.0

    @property
    def under_way(self) -> bool:
        """The chair has yet to turn back to the rider's heading."""
        return bool(self._headings_rad)

    def reset(self) -> None:
        self._headings_rad, self._side = None, 1.0

    def allow_the_other_side(self) -> None:
        """Once, without going on first."""
        if self._headings_rad == [] and self._side > 0:
            self._headings_rad, self._side = None, -1.0

    def turn(self, guard: Guard, is_needed: Callable[[], bool]) -> Velocity | None:
        """What to do in place of going forward, if anything."""
        if self._headings_rad == [] and guard.pose.distance_m(self._began_at) > _EVERY_M:
            self.reset()
        if self._headings_rad is None and is_needed():
            self._began_at = guard.pose
            self._headings_rad = [
                guard.pose.yaw_rad + turn for turn in _turns_rad(guard, self._side)
            ]
        while self._headings_rad:
            # The chair goes on turning for a moment after it has been told to stop, but perhaps
            # for less than its settings say. So only the way back ends early.
            lead_s = guard.settings.reaction_s if len(self._headings_rad) == 1 else 0.0
            yaw_rad = guard.pose.yaw_rad + guard.moving.angular_radps * lead_s
            error_rad = wrap_angle(self._headings_rad[0] - yaw_rad)
            speed = min(self._top_radps, 0.12 + 2.5 * abs(error_rad))
            turn = Velocity(0.0, math.copysign(speed, error_rad))
            if abs(error_rad) > _REACHED_RAD and not guard.limit(turn).blocked:
                return turn
            self._headings_rad.pop(0)
        return None


def _turns_rad(guard: Guard, first_side: float) -> list[float]:
    """From the present heading, to which the last one returns."""
    ahead = [
        len(sector)
        for sector in sectors(guard.shadowed)
        if math.cos(math.tau * sector[len(sector) // 2] / BEARINGS + guard.chair.lidar_yaw_rad) > 0
    ]
    angle_rad = math.radians(max(max(ahead, default=0) + _BEYOND_DEG, _LEAST_DEG))
    for side in (first_side, -first_side):
        if angle_rad <= _ONE_SIDED_RAD and guard.has_room(Velocity(0.0, side), angle_rad):
            return [side * angle_rad, 0.0]
    # Each part ends early where the guard bars it.
    part_rad = (
        angle_rad if angle_rad <= _ONE_SIDED_RAD else angle_rad / 2 + math.radians(_BEYOND_DEG)
    )
    return [part_rad, -part_rad, 0.0]
