"""Smooth movements as a function of time, which slow down for a joint that falls behind."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from mi_bci_nodes.therapy.device import JointAngles

_PEAK_OVER_MEAN = 1.875
"""Of the speed of a minimum-jerk stroke (Flash and Hogan, J. Neuroscience 5(7), 1985)."""
_SHORTEST_S = 0.5
_RAMP_S = 0.4
"""How long a steady stroke takes to reach its speed."""
_LOOKAHEAD_S = 0.25
"""Further than any output reads ahead."""
_SLOWING_S, _RECOVERY_S = 0.06, 0.1
_MOST_RECOVERY = 0.25
"""Of the lost speed, at one call. A controller would overshoot after a larger jump."""
_BISECTIONS = 7


@dataclass(frozen=True)
class _Stroke:
    start: JointAngles
    end: JointAngles
    start_s: float
    seconds: float
    steady: bool

    def progress(self, path_s: float) -> tuple[float, float]:
        """The share of the way that is done, and how fast that share grows."""
        done_s = min(self.seconds, max(0.0, path_s - self.start_s))
        if not self.steady:
            u = done_s / self.seconds
            return u**3 * (10 - 15 * u + 6 * u**2), 30 * (u * (1 - u)) ** 2 / self.seconds
        from_end_s, top = min(done_s, self.seconds - done_s), 1 / (self.seconds - _RAMP_S)
        u = min(1.0, from_end_s / _RAMP_S)
        share = top * (_RAMP_S * u**3 * (1 - u / 2) + max(0.0, from_end_s - _RAMP_S))
        return share if done_s == from_end_s else 1 - share, top * u**2 * (3 - 2 * u)


@dataclass(frozen=True)
class _Clock:
    """Turns real time into time along the path. It slows down smoothly, short of `bound_s`."""

    time_s: float
    path_s: float
    bound_s: float = math.inf
    rate: float = 1.0

    def read(self, time_s: float) -> tuple[float, float]:
        """The time along the path, and its rate."""
        after_s, room_s = time_s - self.time_s, self.bound_s - self.path_s
        free_s = max(0.0, room_s / self.rate - _SLOWING_S)
        if after_s < free_s or after_s < 0:
            return self.path_s + self.rate * after_s, self.rate
        room_s = (room_s - self.rate * free_s) * math.exp((free_s - after_s) / _SLOWING_S)
        return self.bound_s - room_s, room_s / _SLOWING_S


class Motion:
    """From `start` to each of `targets` in turn, with a pause between. Other joints keep still.

    A stroke has minimum jerk or, if it is `steady`, keeps one speed between two short ramps.
    """

    def __init__(
        self,
        start: JointAngles,
        targets: Sequence[JointAngles],
        speed_degps: float,
        start_s: float,
        hold_s: float = 0.0,
        *,
        steady: bool = False,
    ) -> None:
        self.speed_degps, self.start_s = speed_degps, start_s
        self._clock = _Clock(start_s, start_s)
        self._strokes = []
        for target in targets:
            even_s = max(abs(angle - start[joint]) for joint, angle in target.items()) / speed_degps
            if steady:
                seconds = max(_RAMP_S, even_s) + _RAMP_S
            else:
                seconds = max(_SHORTEST_S, _PEAK_OVER_MEAN * even_s)
            self._strokes.append(_Stroke(start, {**start, **target}, start_s, seconds, steady))
            start, start_s = self._strokes[-1].end, start_s + seconds + hold_s
        self.end_s = start_s - hold_s
        """When it ends, if it is never slowed down."""

    def strokes_done(self, time_s: float) -> int:
        return self._done(self._clock.read(time_s)[0])

    def seconds_left(self, time_s: float) -> float:
        """Negative once it has ended."""
        return self.end_s - self._clock.read(time_s)[0]

    def pose(self, time_s: float) -> JointAngles:
        return self._pose(self._clock.read(time_s)[0])

    def speeds_degps(self, time_s: float) -> JointAngles:
        path_s, rate = self._clock.read(time_s)
        stroke = self._stroke(path_s)
        rate *= stroke.progress(path_s)[1]
        return {name: rate * (stroke.end[name] - at) for name, at in stroke.start.items()}

    def keep_near(self, measured: JointAngles, lead_deg: Mapping[str, float], now_s: float) -> None:
        """Until the next call, no pose is further than `lead_deg` from `measured`.

        The movement slows down instead, and never hurries afterwards to make up the time.
        """

        def is_near(path_s: float) -> bool:
            pose = self._pose(path_s)
            return all(abs(pose[name] - measured[name]) <= most for name, most in lead_deg.items())

        path_s, rate = self._clock.read(now_s)
        near_s, far_s = path_s, path_s + _LOOKAHEAD_S
        stroke = self._stroke(path_s)
        if path_s < (turn_s := stroke.start_s + stroke.seconds) < far_s and not is_near(turn_s):
            far_s = turn_s
        if is_near(far_s):
            near_s = far_s
        else:
            for _ in range(_BISECTIONS):
                middle_s = (near_s + far_s) / 2
                near_s, far_s = (middle_s, far_s) if is_near(middle_s) else (near_s, middle_s)
        rate += (1 - rate) * min(_MOST_RECOVERY, (now_s - self._clock.time_s) / _RECOVERY_S)
        self._clock = _Clock(now_s, path_s, near_s, max(rate, 1e-6))

    def _done(self, path_s: float) -> int:
        return sum([stroke.start_s + stroke.seconds <= path_s for stroke in self._strokes])

    def _stroke(self, path_s: float) -> _Stroke:
        return self._strokes[min(self._done(path_s), len(self._strokes) - 1)]

    def _pose(self, path_s: float) -> JointAngles:
        stroke = self._stroke(path_s)
        share = stroke.progress(path_s)[0]
        return {name: at + share * (stroke.end[name] - at) for name, at in stroke.start.items()}
