"""How fast a joint may be moved, and how far it may fall behind its command."""

import math
from collections.abc import Iterable

from mi_bci_nodes.therapy.device import LEAST_TRAVEL_DEG, Device

LEAD_OVER_ERROR = 1.25
"""No command, however far ahead it looks, leads the joint by more than this many error limits."""

_SHARE_OF_TRAVEL, _LAG_S = 0.1, 0.15
_SHARE_OF_RANGE = 0.08
_MOST_ERROR_DEG, _MOST_ANKLE_ERROR_DEG = 5.6, 3.6
_OPEN_LOOP_SHARE, _OPEN_LOOP_DEGPS = 0.5, 30.0
_FORCED_OVER_TOP_SPEED, _SHORTEST_STEP_S = 2.0, 0.02
_CUBIC_PEAK_OVER_MEAN = 1.5


def following_error_limit_deg(
    device: Device, joint: str, travel_deg: float, speed_degps: float
) -> float:
    """A share of the movement plus a servo's usual lag, and at most a share of the joint's range.

    A joint that is only held in place may be pushed aside by that most.
    """
    most_deg = most_error_deg(device, joint)
    if travel_deg >= LEAST_TRAVEL_DEG:
        most_deg = min(most_deg, _SHARE_OF_TRAVEL * travel_deg + _LAG_S * speed_degps)
    return max(LEAST_TRAVEL_DEG, most_deg)


def most_error_deg(device: Device, joint: str) -> float:
    limits = device[joint]
    return min(
        _SHARE_OF_RANGE * (limits.highest_deg - limits.lowest_deg),
        _MOST_ANKLE_ERROR_DEG if "ankle" in joint.lower() else _MOST_ERROR_DEG,
    )


def largest_step_deg(device: Device, joint: str, seconds: float) -> float:
    """Between two reports of its angle, which may arrive closer together than they were made."""
    forced_degps = _FORCED_OVER_TOP_SPEED * device[joint].speed_degps
    lead_deg = LEAD_OVER_ERROR * most_error_deg(device, joint)
    return LEAST_TRAVEL_DEG + min(lead_deg, forced_degps * max(_SHORTEST_STEP_S, seconds))


def easing_s(device: Device, joint: str, angle_deg: float) -> float:
    """For a controller's cubic to that angle, gently from anywhere in the joint's range."""
    limits = device[joint]
    furthest_deg = max(angle_deg - limits.lowest_deg, limits.highest_deg - angle_deg)
    return _CUBIC_PEAK_OVER_MEAN * furthest_deg / min(limits.speed_degps, _OPEN_LOOP_DEGPS)


def open_loop_speed_degps(device: Device, joints: Iterable[str], wanted_degps: float) -> float:
    """Where nothing would notice resistance, the patient and the therapist need time to.

    It is a whole number, because the servo board takes no other.
    """
    slowest_degps = min(device[joint].speed_degps for joint in joints)
    most_degps = min(_OPEN_LOOP_SHARE * slowest_degps, _OPEN_LOOP_DEGPS)
    return max(1, math.floor(min(wanted_degps, most_degps)))
