"""A simulated rider: looks, decides, and can act only by producing EEG."""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.gestures.check import CheckProgress
from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.sim.riders.artefacts import Artefact, ElectrodeTrouble
from mi_bci_nodes.sim.riders.eeg_clips import Clip, EegClips
from mi_bci_nodes.sim.riders.eeg_generator import EegGenerator
from mi_bci_nodes.sim.riders.gesture_check import take_check
from mi_bci_nodes.sim.riders.pilot import USUAL, Habits, Pilot, Wish
from mi_bci_nodes.sim.riders.way_choice import WayChoice
from mi_bci_nodes.sim.worlds.floorplan import Floorplan
from mi_bci_nodes.steering.command import Command

_REACTION_S = 0.3
_RELAX_S = 1.5
"""Before a clench that is to arm."""
_CONFIRM_BY_S = 2.8
_IMAGERY = {Wish.LEFT: Clip.LEFT, Wish.RIGHT: Clip.RIGHT}
_SIDES = {Command.LEFT: Wish.LEFT, Command.RIGHT: Wish.RIGHT}


@dataclass(frozen=True)
class _View:
    """How the page stands to the rider's wish."""

    light: object = None
    is_lit: bool = False
    is_proposed: bool = False
    within_s: float = 0.0
    """A blink that is begun later would land on something else."""


class Rider:
    def __init__(
        self, eeg_clips: EegClips, floorplan: Floorplan, seed: int, habits: Habits = USUAL
    ) -> None:
        self.montage = eeg_clips.montage
        self.gestures = 0
        """The clenches and double blinks that it has made, whether or not they were detected."""
        self._eeg_clips, self._floorplan, self._seed = eeg_clips, floorplan, seed
        self._generator = EegGenerator(eeg_clips, np.random.default_rng(seed))
        self._rng = np.random.default_rng([seed, 1])
        self._trouble: tuple[ElectrodeTrouble, float] | None = None
        self._pilot = Pilot(floorplan, habits)
        self._seen = (Wish.NOTHING, _View())
        self._seen_s = 0.0
        self._gestured_s = 0.0

    @property
    def gave_up(self) -> bool:
        return self._pilot.gave_up

    @cached_property
    def check(self) -> CheckProgress:
        """How its gesture check went."""
        return take_check(self._eeg_clips, np.random.default_rng([self._seed, 3]))

    def look(self, pose: Pose, status: Status) -> None:
        """Act on a wish once it has lasted for a person's reaction time."""
        now_s = self._generator.now_s
        wish, view = self._wish(pose, status, now_s)
        if (wish, view) != self._seen:
            self._seen, self._seen_s = (wish, view), now_s
        if self._generator.gesturing:
            self._gestured_s = now_s
        if now_s - self._seen_s < _REACTION_S:
            return
        imagines = not (status.scanning or (view.is_lit and view.is_proposed))
        self._generator.imagine(_IMAGERY.get(wish, Clip.REST) if imagines else Clip.REST)
        relaxed_s = now_s - self._gestured_s
        if wish is Wish.STOP or (wish is Wish.ARM and relaxed_s > _RELAX_S):
            self._gesture(Clip.CLENCH)
        # A wrong proposal is left to lapse. So is whatever a blink could no longer reach.
        elif view.is_lit and relaxed_s > _REACTION_S and now_s - self._seen_s < view.within_s:
            self._gesture(Clip.BLINK)

    def _gesture(self, kind: Clip) -> None:
        self.gestures += not self._generator.gesturing
        self._generator.gesture(kind)

    def _wish(self, pose: Pose, status: Status, now_s: float) -> tuple[Wish, _View]:
        is_proposed = status.proposal is not Command.NONE
        within_s = _CONFIRM_BY_S if is_proposed else 2 * _REACTION_S
        if not (ways := status.ways):
            wish = self._pilot.decide(pose, status, now_s)
            lit = status.proposal if is_proposed else status.highlight
            if not (status.scanning or is_proposed):
                return wish, _View(lit, wish is Wish.FORWARD, False, math.inf)
            return wish, _View(lit, wish.value == lit.value, is_proposed, within_s)
        if first := self._pilot.arm_or_stop(pose, status):
            return first, _View()
        wanted = self._choice.wanted(pose, status, ways, now_s)
        if self._choice.wants_to_stop(pose, ways, now_s):
            return Wish.STOP, _View()
        if wanted is None:
            return Wish.NOTHING, _View()
        wish = _SIDES.get(ways.offered[wanted].direction, Wish.FORWARD)
        within_s = math.inf if ways.carries_on else within_s
        return wish, _View((ways.offer, ways.lit), ways.lit == wanted, is_proposed, within_s)

    @cached_property
    def _choice(self) -> WayChoice:
        return WayChoice(self._floorplan, np.random.default_rng([self._seed, 2]))

    def suffer(self, kind: Artefact, from_s: float = 0.0) -> None:
        """Electrode trouble, from this long after the start. That of one lead is on F8."""
        self._trouble = (ElectrodeTrouble(kind, self.montage, self._rng), from_s)

    def produce_until(self, time_s: float) -> Array:
        data_uv = self._generator.produce_until(time_s)
        if self._trouble and time_s >= self._trouble[1]:
            return self._trouble[0].applied(data_uv)
        return data_uv
