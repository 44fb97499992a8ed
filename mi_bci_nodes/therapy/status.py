"""How a session stands, and what the patient sees of that."""

from dataclasses import dataclass, replace
from enum import Enum

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.gestures.reading import CUES, Asking
from mi_bci_nodes.wording import stage_for, text
from mi_bci_nodes.wording.gesture_check import check_stage
from mi_bci_nodes.wording.movements import imagery_stage, preview_stage
from mi_bci_nodes.wording.stage import Stage

_THERAPISTS_TURN = (Code.UNCHECKED, Code.LIMIT_DUE, Code.AWAY, Code.NO_PAGE, *CUES.values())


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
class TherapyStatus:
    phase: Phase = Phase.HALTED
    reason: Cause | None = Cause(Code.STARTING)
    """Why it is halted."""
    fault: Cause | None = Cause(Code.STARTING)
    """Why it cannot resume."""
    at_rest: bool = True
    cue: str = ""
    label: str = ""
    level: float = 0.0
    trials: int = 0
    """Those that have been answered."""
    planned: int = 1
    movements: int = 0
    cued: int = 0
    """The answered trials that asked for a movement."""
    open_loop: bool = False
    held: bool = False
    """The movement lasts only while the therapist holds its button."""
    refusal: Cause | None = None
    """Why a request that has just been made did nothing."""
    checked: bool = False
    """Every joint has its limit for today."""
    limits: tuple[tuple[str, float], ...] = ()
    check_joint: str = ""
    """The joint that the range check moves next."""
    check_deg: float = 0.0
    """The furthest that it takes that joint."""
    return_degps: float = 0.0
    begun: bool = False
    gesture_cue: str = ""
    """What the gesture check asks for. Empty once it has passed."""
    asking: Asking | None = None
    """What to ask the patient for now."""

    @property
    def is_well(self) -> bool:
        """Nothing is broken, although the therapist may have something to do."""
        return not self.fault or self.fault.code in _THERAPISTS_TURN


def stage(status: TherapyStatus) -> Stage:
    """What the patient sees."""
    if status.asking:
        return check_stage(status.asking.cue, status.asking.seen)
    phase, cue = status.phase, status.cue or REST
    tally = text("therapy.tally", movements=status.movements, trials=status.cued)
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
