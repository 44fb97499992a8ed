"""What a session tells the world: how it stands, and each trial that has ended."""

import math
from dataclasses import dataclass, replace
from enum import Enum

from mi_bci_nodes.calibration.steps import imagery_stage, preview_stage
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.wording import stage_for, text
from mi_bci_nodes.wording.stage import Stage

STOP_BUTTON = "The stop button was pressed."


class Phase(Enum):
    HALTED = "halted"
    REST = "rest"
    CUE = "cue"
    IMAGERY = "imagery"
    MOVING = "moving"
    RETURNING = "returning"
    CHECKING = "checking"
    PAUSE = "pause"
    DONE = "done"


@dataclass(frozen=True)
class Trial:
    """Times are on the steady clock."""

    number: int
    block: int
    cue: str
    label: str
    """The cued class."""
    answer: str
    """The detected class. Empty if a halt came first, and the trial is then given again."""
    moved: bool
    """As measured or, on an open-loop device, as commanded."""
    threshold: float
    cue_s: float
    imagery_s: float
    decided_s: float
    ended_s: float
    halt: str = ""
    commanded_deg: float = math.nan
    """How far from its start the joint was told to go. NaN if there was no movement."""
    measured_deg: float = math.nan
    """How far it went. NaN also if nothing measures it."""
    following_error_deg: float = math.nan
    """The largest."""
    resisted: str = ""
    """The joint that halted the movement by its following error or its effort."""
    limits: str = ""
    """Today's, from the range check."""

    @property
    def success(self) -> bool:
        return self.answer == self.label

    @property
    def detection_s(self) -> float | None:
        return None if self.answer in ("", REST) else self.decided_s - self.imagery_s


@dataclass(frozen=True)
class TherapyStatus:
    phase: Phase = Phase.HALTED
    reason: str = "Starting."
    """Why it is halted."""
    fault: str = "Starting."
    """Why it cannot resume."""
    at_rest: bool = True
    cue: str = ""
    label: str = ""
    level: float = 0.0
    trials: int = 0
    """Those that have been answered."""
    planned: int = 1
    movements: int = 0
    open_loop: bool = False
    held: bool = False
    """The movement lasts only while the therapist holds its button."""
    refusal: str = ""
    """Why the last press of such a button moved nothing."""
    checked: bool = False
    """Every joint has its limit for today."""
    limits: str = ""
    check_joint: str = ""
    """The joint that the range check moves next."""
    check_deg: float = 0.0
    """The furthest that it takes that joint."""


def stage(status: TherapyStatus) -> Stage:
    """What the patient sees."""
    phase, cue = status.phase, status.cue or REST
    tally = text("therapy.tally", movements=status.movements, trials=status.trials)
    if phase is Phase.CUE:
        shown = preview_stage(cue)
    elif phase is Phase.IMAGERY:
        shown = replace(imagery_stage(cue), feedback=status.level)
    else:
        name, picture, tone = {
            Phase.HALTED: ("halted", "paused", "bad"),
            Phase.REST: ("rest", "rest", "rest"),
            Phase.MOVING: ("moving", cue, "good"),
            Phase.RETURNING: ("held" if status.held else "returning", "warning", "rest"),
            Phase.CHECKING: ("checking", "warning", "cue"),
            Phase.PAUSE: ("between_blocks", "paused", "good"),
            Phase.DONE: ("done", "good", "good"),
        }[phase]
        shown = stage_for(f"therapy.{name}", picture, tone, tally=tally)
    return replace(shown, progress=status.trials / status.planned, final=phase is Phase.DONE)
