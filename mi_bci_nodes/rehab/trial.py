"""What a session tells the world: how it stands, and each trial that has ended."""

from dataclasses import dataclass
from enum import Enum

from mi_bci_nodes.calibration.steps import MOVEMENTS
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.stage import Stage

STOP_BUTTON = "The stop button was pressed."


class Phase(Enum):
    HALTED = "halted"
    REST = "rest"
    CUE = "cue"
    IMAGERY = "imagery"
    MOVING = "moving"
    RETURNING = "returning"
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
    threshold: float
    cue_s: float
    imagery_s: float
    decided_s: float
    ended_s: float
    halt: str = ""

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


def stage(status: TherapyStatus) -> Stage:
    """What the patient sees."""
    name = status.cue.replace("_", " ").capitalize()
    still = status.label == REST
    task = f"Imagine the feeling of {MOVEMENTS.get(status.cue)}."
    waiting = status.fault or "The therapist goes on at the terminal."
    why = waiting if waiting == status.reason else f"{status.reason}\n{waiting}"
    tally = f"Movements: {status.movements} in {status.trials} trials."
    title, text, picture, tone = {
        Phase.HALTED: ("Halted", why, "paused", "bad"),
        Phase.REST: ("Relax", "Look at the cross. A clench halts the device.", "rest", "rest"),
        Phase.CUE: (f"Next: {name.lower()}", "Wait for the tone.", status.cue, ""),
        Phase.IMAGERY: (name, "Imagine nothing." if still else task, status.cue, "cue"),
        Phase.MOVING: ("Well done", "Feel the movement. A clench halts it.", status.cue, "good"),
        Phase.RETURNING: ("Returning to rest", "A clench halts it.", "warning", "rest"),
        Phase.PAUSE: ("Pause", f"{tally} Keep your jaw loose.", "paused", "good"),
        Phase.DONE: ("Finished", tally, "good", "good"),
    }[status.phase]
    feedback = status.level if status.phase is Phase.IMAGERY else -1.0
    return Stage(title, text, picture, tone, status.trials / status.planned, feedback)
