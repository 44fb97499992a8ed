"""Smooth movements, as a function of time."""

from collections.abc import Sequence
from dataclasses import dataclass

from mi_bci_nodes.rehab.device import Pose

_PEAK_OVER_MEAN = 1.875
"""Of the speed of a minimum-jerk stroke (Flash and Hogan, J. Neuroscience 5(7), 1985)."""
_SHORTEST_S = 0.5


@dataclass(frozen=True)
class _Stroke:
    start: Pose
    end: Pose
    start_s: float
    seconds: float


class Motion:
    """From `start` to each of `targets` in turn, with a pause between. Other joints keep still."""

    def __init__(
        self,
        start: Pose,
        targets: Sequence[Pose],
        speed_degps: float,
        start_s: float,
        hold_s: float = 0.0,
    ) -> None:
        self.speed_degps = speed_degps
        self._strokes = []
        for target in targets:
            furthest_deg = max(abs(angle - start[joint]) for joint, angle in target.items())
            seconds = max(_SHORTEST_S, _PEAK_OVER_MEAN * furthest_deg / speed_degps)
            self._strokes.append(_Stroke(start, {**start, **target}, start_s, seconds))
            start, start_s = self._strokes[-1].end, start_s + seconds + hold_s
        self.end_s = start_s - hold_s

    def strokes_done(self, time_s: float) -> int:
        return sum(stroke.start_s + stroke.seconds <= time_s for stroke in self._strokes)

    def pose(self, time_s: float) -> Pose:
        stroke, u = self._at(time_s)
        share = u**3 * (10 - 15 * u + 6 * u**2)
        return {name: at + share * (stroke.end[name] - at) for name, at in stroke.start.items()}

    def speeds_degps(self, time_s: float) -> Pose:
        stroke, u = self._at(time_s)
        rate = 30 * (u * (1 - u)) ** 2 / stroke.seconds
        return {name: rate * (stroke.end[name] - at) for name, at in stroke.start.items()}

    def _at(self, time_s: float) -> tuple[_Stroke, float]:
        stroke = self._strokes[min(self.strokes_done(time_s), len(self._strokes) - 1)]
        return stroke, min(1.0, max(0.0, (time_s - stroke.start_s) / stroke.seconds))
