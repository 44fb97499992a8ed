"""Finds doors, and other gaps of about their width, in a scan. Points are x + iy."""

import cmath
from dataclasses import dataclass

import numpy as np

from mi_bci_nodes.motors.chair import Chair

_SPARE_M = (0.14, 0.65)
"""How much wider than the chair a door is. A wider opening needs no lining up."""
_RANGE_M = 3.0
_JAMB_M = 0.025
"""Points this much farther than the nearest still belong to a jamb's face."""


@dataclass(frozen=True)
class Door:
    centre: complex
    through: complex
    """The unit direction in which to pass."""

    def seen_from(self, place: complex, yaw_rad: float) -> "Door":
        back = cmath.exp(-1j * yaw_rad)
        return Door((self.centre - place) * back, self.through * back)

    @property
    def chair_at(self) -> complex:
        """The frame's origin as the door sees it: past the threshold, and left of the axis."""
        return -self.centre / self.through


def find_doors(points: np.ndarray, chair: Chair) -> list[Door]:
    """The doors that lead away from the chair, in the frame of `points`."""
    narrowest_m, widest_m = (chair.width_m + spare_m for spare_m in _SPARE_M)
    points = points[np.argsort(np.angle(points))]
    after = np.roll(points, -1)
    # The outline of what the lidar sees jumps at a jamb: the nearer end of the jump is its edge.
    jumps = abs(after - points) > narrowest_m / 2
    doors: list[Door] = []
    for one, other in zip(points[jumps], after[jumps], strict=True):
        edge, side = (one, 1) if abs(one) < abs(other) else (other, -1)
        if abs(edge) > _RANGE_M:
            continue
        beyond = side * (points * edge.conjugate()).imag > 1e-6
        if not beyond.any():
            continue
        far = _jamb(points[beyond], edge)
        near = _jamb(points[abs(points - edge) < 0.3], far)
        if narrowest_m <= abs(far - near) <= widest_m:
            door = Door((near + far) / 2, -1j * side * (far - near) / abs(far - near))
            if _is_passable(door, points, chair) and all(
                abs(door.centre - known.centre) > 0.2 for known in doors
            ):
                doors.append(door)
    return doors


def _jamb(points: np.ndarray, facing: complex) -> complex:
    """The middle of the face that is nearest to `facing`, which noise moves less than one point."""
    distances = abs(points - facing)
    return complex(points[distances < distances.min() + _JAMB_M].mean())


def _is_passable(door: Door, points: np.ndarray, chair: Chair) -> bool:
    local = (points - door.centre) / door.through
    length_m = chair.front_m + chair.rear_m
    return not np.any((abs(local.real) < length_m) & (abs(local.imag) < chair.width_m / 2 + 0.03))
