"""What calibration and therapy put before the person."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Stage:
    """A cue or an instruction. While its title is set, it takes the place of the rider's view."""

    title: str = ""
    text: str = ""
    picture: str = ""
    """The id of a drawing in `console/page/pictures.svg`."""
    tone: str = ""
    """Sounded when the title or picture changes: `cue`, `rest`, `good` or `bad`."""
    progress: float = -1.0
    """Of the whole, from 0 to 1. Negative hides it."""
    feedback: float = -1.0
    """How well the cue is being followed, from 0 to 1. Negative hides it."""
    report: bool = False
    """Link to the console's report."""
    speech: str = ""
    """Spoken in place of the tone, if the page has a clip of these words."""
    final: bool = False
    """An outcome, which stays on the page after the program has ended."""
