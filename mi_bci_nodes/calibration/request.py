"""What the command line or the home page asks of a calibration."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from typing import Any

from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.gestures.settings import GestureSettings


class Start(Enum):
    RESUME = "resume"
    """An unfinished calibration goes on, or else a new one begins."""
    NEW = "new"
    MORE = "more"
    CHECK = "check"
    REALIGN = "realign"


@dataclass(frozen=True)
class CalibrationRequest:
    profile: str
    start: Start = Start.RESUME
    plan: Mapping[str, Any] = field(default_factory=dict)
    """The fields of `Plan` that were chosen. The others give way to the headset and the past."""
    decoder: str = "auto"
    stream: StreamSettings = field(default_factory=StreamSettings)
    gestures: GestureSettings = field(default_factory=GestureSettings)
    """For the page's lights, until the person's own are known."""
    simulate: bool = False
    headless: bool = False
    """Nobody is expected at the page, so it begins at once."""
    wait_for_start: bool = False
    """However long it takes, and even if `headless`."""
    same_options: str = ""
    """What names this person and headset to `mi-bci`, for the advice on what to type next."""
    electrodes: str = ""
    """As `Profile` takes them."""
