"""What the gesture check puts before the person."""

from dataclasses import replace

from mi_bci_nodes.wording import stage_for, text
from mi_bci_nodes.wording.stage import Stage


def check_stage(cue: str, seen: int, blink: str = "double") -> Stage:
    """`seen` is how many of the three have been, and `blink` the kind that is deliberate."""
    key = f"check.{blink if cue == 'blink' else cue}"
    shown = stage_for(key, cue, "rest" if cue == "rest" else "cue", number=seen + 1)
    return replace(shown, speech=text("check.again.say")) if seen else shown
