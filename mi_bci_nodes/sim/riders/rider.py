"""A simulated rider: looks, decides, and can act only by producing EEG."""

import numpy as np

from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.sim.riders.artefacts import Artefact, ElectrodeTrouble
from mi_bci_nodes.sim.riders.eeg_clips import Clip, EegClips
from mi_bci_nodes.sim.riders.eeg_generator import EegGenerator
from mi_bci_nodes.sim.riders.pilot import USUAL, Habits, Pilot, Wish
from mi_bci_nodes.sim.worlds.floorplan import Floorplan
from mi_bci_nodes.steering.command import Command

_REACTION_S = 0.3
_RELAX_S = 1.5
"""Before a clench that is to arm."""
_CONFIRM_BY_S = 2.8
_IMAGERY = {Wish.LEFT: Clip.LEFT, Wish.RIGHT: Clip.RIGHT}


class Rider:
    def __init__(
        self, eeg_clips: EegClips, floorplan: Floorplan, seed: int, habits: Habits = USUAL
    ) -> None:
        self.montage = eeg_clips.montage
        self._generator = EegGenerator(eeg_clips, np.random.default_rng(seed))
        self._rng = np.random.default_rng([seed, 1])
        self._trouble: tuple[ElectrodeTrouble, float] | None = None
        self._pilot = Pilot(floorplan, habits)
        self._seen = (Wish.NOTHING, Command.NONE, Command.NONE)
        self._seen_s = 0.0
        self._gestured_s = 0.0

    @property
    def gave_up(self) -> bool:
        return self._pilot.gave_up

    def look(self, pose: Pose, status: Status) -> None:
        """Act on a wish once it has lasted for a person's reaction time."""
        now_s = self._generator.now_s
        wish = self._pilot.decide(pose, status, now_s)
        if (seen := (wish, status.highlight, status.proposal)) != self._seen:
            self._seen, self._seen_s = seen, now_s
        if self._generator.gesturing:
            self._gestured_s = now_s
        if now_s - self._seen_s < _REACTION_S:
            return
        scanning, offered = status.scanning, wish.value == status.proposal.value
        self._generator.imagine(Clip.REST if scanning or offered else _IMAGERY.get(wish, Clip.REST))
        relaxed_s = now_s - self._gestured_s
        if wish is Wish.STOP or (wish is Wish.ARM and relaxed_s > _RELAX_S):
            self._generator.gesture(Clip.CLENCH)
        elif status.proposal is not Command.NONE:
            # A wrong proposal is left to lapse. So is one that a blink could no longer reach.
            if offered and relaxed_s > _REACTION_S and now_s - self._seen_s < _CONFIRM_BY_S:
                self._generator.gesture(Clip.BLINK)
        elif scanning:
            # Late in a highlight, the blink would land on the next one.
            if wish.value == status.highlight.value and now_s - self._seen_s < 2 * _REACTION_S:
                self._generator.gesture(Clip.BLINK)
        elif wish is Wish.FORWARD and relaxed_s > _REACTION_S:
            self._generator.gesture(Clip.BLINK)

    def suffer(self, kind: Artefact, from_s: float = 0.0) -> None:
        """Electrode trouble, from this long after the start. That of one lead is on F8."""
        self._trouble = (ElectrodeTrouble(kind, self.montage, self._rng), from_s)

    def produce_until(self, time_s: float) -> Array:
        data_uv = self._generator.produce_until(time_s)
        if self._trouble and time_s >= self._trouble[1]:
            return self._trouble[0].applied(data_uv)
        return data_uv
