"""What a calibration asks of the person, and for how long."""

from dataclasses import dataclass

from mi_bci_nodes.validation.settings import Settings, setting

PARADIGMS = {
    "hands": ("left_hand", "right_hand"),
    "feet": ("left_foot", "right_foot"),
    "sit-stand": ("sit", "stand"),
    "hands-feet": ("hands", "feet"),
    "four": ("left_hand", "right_hand", "feet", "tongue"),
    "none": (),
}
"""The cues of each. The first turns the chair left, and the second right."""


@dataclass(frozen=True)
class Plan(Settings):
    """The defaults are those of Tang et al. (2020), in the blocks of Yang et al. (2023)."""

    paradigm: str = setting("hands", "What is imagined. none: scanning.", choices=tuple(PARADIGMS))
    rest_s: float = setting(40.0, "The rest at the start.", "s", (6.0, 600.0))
    gestures: int = setting(8, "How many clenches, and how many blinks.", "", (3, 50))
    blocks: int = setting(6, "Blocks of imagery.", "", (1, 100))
    trials: int = setting(10, "Trials in a block.", "", (2, 200))
    relax_s: float = setting(6.0, "Rest before each cue.", "s", (1.5, 60.0))
    picture_s: float = setting(0.0, "Showing the movement before it is imagined.", "s", (0.0, 30.0))
    imagery_s: float = setting(4.0, "Imagining.", "s", (2.0, 30.0))
    pause_s: float = setting(30.0, "The pause between blocks.", "s", (0.0, 600.0))
    starter: bool = setting(True, "For the hands, start from the starter model.")
    stop_early: bool = setting(True, "End as soon as the verdict is clear.")

    @property
    def uses_starter(self) -> bool:
        return self.starter and self.paradigm == "hands"

    @property
    def cues(self) -> tuple[str, ...]:
        return PARADIGMS[self.paradigm]

    @property
    def event_map(self) -> dict[str, str]:
        sides = dict(zip(self.cues, ("left", "right"), strict=False))
        return {cue: sides.get(cue, cue) for cue in self.cues}
