"""The steps that are still to be recorded. A step is saved whole, or done again."""

import random
from collections import Counter
from dataclasses import dataclass

from mi_bci_nodes.calibration.plan import Plan
from mi_bci_nodes.stage import Stage

_GESTURE_S = 2.5
_GESTURE_RELAX_S = 3.0
_REST_PIECE_S = 10.0
_STILL = "Look at the cross. Keep your jaw loose, and blink as you always do."
_RELAX = Stage("Relax", _STILL, "rest", "rest")
_GESTURES = {
    "clench": Stage("Clench", "Bite firmly until the tone. Do not frown.", "clench", "cue"),
    "blink": Stage("Blink twice", "Two firm, quick blinks. Then keep still.", "blink", "cue"),
}
MOVEMENTS = {
    "left_hand": "opening and closing your left hand",
    "right_hand": "opening and closing your right hand",
    "left_foot": "tapping your left foot",
    "right_foot": "tapping your right foot",
    "hands": "opening and closing both hands",
    "feet": "tapping both feet",
    "sit": "sitting down",
    "stand": "standing up",
    "tongue": "moving your tongue",
}


@dataclass(frozen=True)
class Phase:
    marker: str
    seconds: float
    stage: Stage
    saved: bool = True
    """It becomes an event of the recording."""


Step = tuple[Phase, ...]


def rest_steps(seconds: float) -> list[Step]:
    count = max(1, round(seconds / _REST_PIECE_S))
    return [(Phase("rest", seconds / count, Stage("Rest", _STILL, "rest", "rest")),)] * count


def gesture_steps(plan: Plan, done: Counter[str]) -> list[Step]:
    """The opening rest, and then the clenches and the blinks."""
    steps = [] if done["clench"] else rest_steps(plan.rest_s)[done["rest"] :]
    relax = Phase("relax", min(plan.relax_s, _GESTURE_RELAX_S), _RELAX, saved=False)
    for name, stage in _GESTURES.items():
        steps += [(relax, Phase(name, _GESTURE_S, stage))] * (plan.gestures - done[name])
    return steps


def imagery_blocks(plan: Plan, done: Counter[str], rng: random.Random) -> list[list[Step]]:
    """Each cue is drawn from those seen least, so the classes are even whenever it ends."""
    counts = Counter({cue: done[cue] for cue in plan.cues})
    blocks: dict[int, list[Step]] = {}
    for number in range(counts.total(), plan.blocks * plan.trials if plan.cues else 0):
        # In rounds of two each, so that one cue does not give the next away.
        fewest = min(counts.values()) // 2
        cue = rng.choice([cue for cue in plan.cues if counts[cue] // 2 == fewest])
        counts[cue] += 1
        blocks.setdefault(number // plan.trials, []).append(_trial(plan, cue))
    return list(blocks.values())


def pause(plan: Plan) -> Step:
    stage = Stage(
        "Pause", "Move and talk if you like. A tone starts the next block.", "paused", "good"
    )
    return (Phase("pause", plan.pause_s, stage, saved=False),)


def _trial(plan: Plan, cue: str) -> Step:
    title = cue.replace("_", " ").capitalize()
    preview = Stage(f"Next: {title.lower()}", "Wait for the tone.", cue)
    imagine = Stage(title, f"Imagine the feeling of {MOVEMENTS[cue]}. Do not move.", cue, "cue")
    phases = (
        Phase("rest", plan.relax_s, _RELAX),
        Phase("picture", plan.picture_s, preview, saved=False),
        Phase(cue, plan.imagery_s, imagine),
    )
    return tuple(phase for phase in phases if phase.seconds)
