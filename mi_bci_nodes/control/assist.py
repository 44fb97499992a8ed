"""Shared control: shapes a motion that the rider has commanded, and never starts one."""

import numpy as np

from mi_bci_nodes.control.guard import Guard
from mi_bci_nodes.drive.chair import Chair
from mi_bci_nodes.drive.motion import Velocity

_HORIZON_M = 2.5
_TURN_RADPS = 0.4


class Assist:
    def __init__(self, chair: Chair, guard: Guard) -> None:
        self._chair = chair
        self._guard = guard
        self._hint = 0

    def reset(self, last_turn: int = 0) -> None:
        """A new command begins. `last_turn` is +1 or -1 if the one before was a turn."""
        self._hint = last_turn

    def steer(self, velocity: Velocity) -> Velocity:
        """Bend a forward motion toward open space. A rider's own bend is left alone."""
        if velocity.linear_mps <= 0 or velocity.angular_radps:
            return velocity
        headings = np.radians(np.arange(-30, 31, 3))
        best = headings[np.argmax(self._open_m(headings) - abs(headings - 0.05 * self._hint))]
        return Velocity(velocity.linear_mps, float(np.clip(best, -_TURN_RADPS, _TURN_RADPS)))

    def turn_angle(self, direction: int, most_rad: float) -> float:
        """How far to turn (a positive angle) to face open space."""
        angles = np.linspace(most_rad / 2, most_rad, 8)
        return float(angles[np.argmax(self._open_m(direction * angles) + angles)])

    def _open_m(self, headings: np.ndarray) -> np.ndarray:
        points = self._guard.obstacles() * np.exp(-1j * headings)[:, None]
        ahead = (points.real > 0) & (abs(points.imag) < self._chair.width_m / 2 + 0.08)
        return np.asarray(np.min(points.real, axis=1, where=ahead, initial=_HORIZON_M))
