"""A simulated rider who takes the lessons: a short clench first, and park at the goal."""

import numpy as np

from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.sim.riders.eeg_clips import Clip, EegClips
from mi_bci_nodes.sim.riders.rider import Rider
from mi_bci_nodes.sim.worlds.floorplan import Floorplan

_READING_S = 2.0
_SHORT_CLENCH_S = 0.6
_BETWEEN_S = 0.7
_BEFORE_PARK_S = 5.0
"""Long enough for the clench that stopped the chair to end, and for the jaw's rest after it."""


class Learner(Rider):
    """Like any simulated rider, it can act only by producing EEG."""

    def __init__(self, eeg_clips: EegClips, floorplan: Floorplan, seed: int) -> None:
        super().__init__(eeg_clips, floorplan, seed)
        self._goal, self._goal_radius_m = Pose(*floorplan.route[-1]), floorplan.goal_radius_m
        short = round(_SHORT_CLENCH_S * self.montage.rate_hz)
        clench = eeg_clips.clips[Clip.CLENCH][0][:, :short]
        clench = clench * np.minimum(1.0, np.linspace(8.0, 0.0, clench.shape[1]))
        gap, reading = self._silence(_BETWEEN_S), self._silence(_READING_S)
        pair = (clench, gap, eeg_clips.clips[Clip.BLINK][0], gap)
        self._first_lesson = np.hstack([reading, clench, reading])
        self._park = np.hstack([self._silence(_BEFORE_PARK_S), *pair, *pair])
        self._script = self._silence(0.0)
        """Gestures that are under way, and are added to the rider's EEG."""
        self._has_begun = self._has_arrived = False

    def look(self, pose: Pose, status: Status) -> None:
        self._has_arrived |= pose.distance_m(self._goal) < self._goal_radius_m
        if self._script.size:
            return
        if not self._has_begun and not status.fault:
            self._has_begun, self._script = True, self._first_lesson
        elif self._has_arrived and not (status.armed or status.parked or status.fault):
            self._script = self._park
        else:
            super().look(pose, status)

    def produce_until(self, time_s: float) -> Array:
        data_uv = super().produce_until(time_s)
        added, self._script = np.hsplit(self._script, [data_uv.shape[1]])
        data_uv[:, : added.shape[1]] += added
        return data_uv

    def _silence(self, seconds: float) -> Array:
        return np.zeros((len(self.montage.labels), round(seconds * self.montage.rate_hz)))
