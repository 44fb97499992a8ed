"""The range check: how far each joint may go today. The plan is cut down to these limits."""

import math
from typing import NamedTuple

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.therapy.device import AT_REST_DEG, LEAST_TRAVEL_DEG, JointAngles
from mi_bci_nodes.therapy.plan import Movement, TherapyPlan
from mi_bci_nodes.validation.errors import InputError

STEP_DEG = 5.0
"""How far the check goes for one request, where nobody holds a button."""


class _Direction(NamedTuple):
    joint: str
    sign: float


class RangeCheck:
    """Goes through each joint of the plan, in each direction that the plan takes it from rest.

    `given` holds limits that were measured by hand, as in `left_hand=35,left_knee=-10`. No check
    goes beyond them, or beyond the plan.
    """

    def __init__(self, plan: TherapyPlan, given: str = "", *, required: bool = True) -> None:
        self.under_way = False
        """The joint that is due has been moved by the check, so its angle can become its limit."""
        self._rest, self._required = plan.rest_pose, required
        self._furthest_deg: dict[_Direction, float] = {}
        """From rest, like each limit."""
        for movement in plan.movements:
            for joint in movement.joints:
                way, travel_deg = self._from_rest(joint, movement.end_deg)
                self._furthest_deg[way] = max(travel_deg, self._furthest_deg.get(way, 0.0))
        self._limits_deg: dict[_Direction, float] = {}
        for pair in filter(str.strip, given.split(",")):
            way, travel_deg = self._read(pair)
            self._furthest_deg[way] = min(travel_deg, self._furthest_deg[way])
            self._limits_deg[way] = self._furthest_deg[way]
        self._due = self._next_after(list(self._furthest_deg)[-1])

    @property
    def complete(self) -> bool:
        return len(self._limits_deg) == len(self._furthest_deg)

    @property
    def obstacle(self) -> Cause | None:
        """Why no trial may begin."""
        missing = self._required and not self.complete
        return Cause(Code.UNCHECKED, self._due.joint) if missing else None

    @property
    def target(self) -> JointAngles:
        """The joint that is due, and the furthest that the check takes it."""
        return {self._due.joint: self._angle_deg(self._due, self._furthest_deg[self._due])}

    def step_from(self, pose: JointAngles) -> JointAngles:
        """One step further towards the `target`."""
        due = self._due
        travel_deg = self._out_deg(pose) + STEP_DEG
        return {due.joint: self._angle_deg(due, min(travel_deg, self._furthest_deg[due]))}

    @property
    def limits(self) -> tuple[tuple[str, float], ...]:
        """Those that have been set. A joint that moves both ways has two."""
        return tuple(map(self._limit, self._limits_deg))

    @property
    def written(self) -> str:
        """The limits, as `given` is written."""
        return ",".join(f"{joint}={angle_deg:g}" for joint, angle_deg in self.limits)

    def far_end(self, movement: Movement) -> JointAngles:
        """The movement's own, or today's limit where that is nearer."""
        ends = {}
        for joint in movement.joints:
            way, travel_deg = self._from_rest(joint, movement.end_deg)
            ends[joint] = self._angle_deg(way, min(travel_deg, self._limits_deg.get(way, math.inf)))
        return ends

    def not_moved(self, pose: JointAngles) -> Cause | None:
        """Why no limit can be set here."""
        is_out = self.under_way and self._out_deg(pose) >= LEAST_TRAVEL_DEG
        return None if is_out else Cause(Code.CHECK_FIRST, self._due.joint)

    def limit_due(self, pose: JointAngles) -> Cause | None:
        """The check has taken the joint away from rest, and waits for its limit."""
        is_out = self.under_way and self._out_deg(pose) > AT_REST_DEG
        return Cause(Code.LIMIT_DUE, self._due.joint) if is_out else None

    def set_limit(self, pose: JointAngles) -> tuple[str, float]:
        """Takes the angle of the joint that is due as its limit, and goes on. Returns the limit."""
        due = self._due
        self._limits_deg[due] = min(self._out_deg(pose), self._furthest_deg[due])
        self._due, self.under_way = self._next_after(due), False
        return self._limit(due)

    def _limit(self, way: _Direction) -> tuple[str, float]:
        return way.joint, round(self._angle_deg(way, self._limits_deg[way]), 1)

    def _out_deg(self, pose: JointAngles) -> float:
        return self._due.sign * (pose[self._due.joint] - self._rest[self._due.joint])

    def _next_after(self, way: _Direction) -> _Direction:
        """One without a limit. When all have theirs, the check goes round again."""
        ways = list(self._furthest_deg)
        following = ways[(ways.index(way) + 1) % len(ways)]
        return next((one for one in ways if one not in self._limits_deg), following)

    def _from_rest(self, joint: str, angle_deg: float) -> tuple[_Direction, float]:
        travel_deg = angle_deg - self._rest[joint]
        return _Direction(joint, math.copysign(1, travel_deg)), abs(travel_deg)

    def _angle_deg(self, way: _Direction, travel_deg: float) -> float:
        return self._rest[way.joint] + way.sign * travel_deg

    def _read(self, pair: str) -> tuple[_Direction, float]:
        joint, _, number = (word.strip() for word in pair.partition("="))
        try:
            angle_deg = float(number.removesuffix("°"))
        except ValueError:
            angle_deg = math.nan
        if not math.isfinite(angle_deg):
            raise InputError(
                f"Cannot read {pair!r} in today's limits. Write joint=degrees, with a point for "
                "decimals, as in left_hand=35.5,right_hand=40."
            )
        if joint not in self._rest:
            raise InputError(
                f"Today's limits name {joint!r}, but the plan moves {', '.join(self._rest)}."
            )
        way, travel_deg = self._from_rest(joint, angle_deg)
        if way not in self._furthest_deg or travel_deg < LEAST_TRAVEL_DEG:
            raise InputError(
                f"Today's limit of {joint} is {angle_deg:g}°, but must lie at least "
                f"{LEAST_TRAVEL_DEG:g}° from its rest at {self._rest[joint]:g}°, on the side that "
                "the plan moves it to."
            )
        return way, travel_deg
