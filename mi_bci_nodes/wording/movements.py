"""The cues of an imagined movement, which calibration and therapy share."""

from dataclasses import replace

from mi_bci_nodes.wording import stage_for, text
from mi_bci_nodes.wording.stage import Stage

MOVEMENTS = (
    *("left_hand", "right_hand", "left_foot", "right_foot"),
    *("hands", "feet", "sit", "stand", "tongue"),
)
"""Each has an entry under `movement` in the table of messages."""


def preview_stage(cue: str) -> Stage:
    return stage_for("cue.next", cue, movement=text(f"movement.{cue}.title").lower())


def imagery_stage(cue: str) -> Stage:
    stage = stage_for(f"movement.{cue}", cue, "cue")
    task = stage.speech if cue == "rest" else text("cue.imagine", movement=stage.text)
    return replace(stage, text=task)
