"""What happens in a session, as its log stores it. docs/reference/therapy.md describes the log."""

from typing import Any

from msgspec import Struct

from mi_bci_nodes.causes import Cause
from mi_bci_nodes.therapy.status import Phase

Angles = dict[str, float]
Spans = dict[str, tuple[float, float]]
"""Each joint's lowest and highest angle."""
Rhythms = dict[str, dict[str, float]]
"""The change of power in percent, by channel and then by band."""
CLOSED_LOOP, OPEN_LOOP = "closed loop", "open loop"


class Heading(Struct, frozen=True):
    """The first line, in every version."""

    therapy_log_version: int
    started: str
    """Local time, as ISO 8601."""
    name: str
    notes: str
    plan: dict[str, Any]
    eeg: str
    """`headset`, `played`, `simulated` or `synthetic`. A `Recording` may know better."""
    feedback: str = ""
    """`closed loop` or `open loop`. Version 1 does not say."""
    started_s: float = 0.0
    """On the steady clock, as is the time of each event."""


class Event(Struct, frozen=True, gc=False, omit_defaults=True, tag_field="event", tag=str.lower):
    time_s: float


class Entered(Event, frozen=True):
    """A phase that has no event of its own: rest, imagery, pause or done."""

    phase: Phase


class Cued(Event, frozen=True):
    number: int
    block: int
    cue: str
    label: str
    threshold: float
    limits: str = ""
    limited: bool = False
    """Every joint has its limit for today."""


class Answered(Event, frozen=True):
    answer: str


class Started(Event, frozen=True):
    """A movement: a trial's or what is left of it, a return, or the range check's."""

    phase: Phase
    start: Angles
    targets: list[Angles]
    speed_degps: float
    open_loop: bool = False


class Travelled(Event, frozen=True):
    """How far the plan's joints have gone since a movement started, also after it has ended."""

    movement: int
    """How many have started."""
    pose: Angles
    at_rest: bool | None
    """None if the device does not know where it is."""
    reached: Spans
    sent: Spans
    error_deg: Angles
    bound_for: Angles = {}
    """Where the device was last sent, while it has not been seen to come to rest."""
    unseen: bool = False
    """For a while no angle came, so a joint may have gone further than `reached`."""


class Arrived(Event, frozen=True):
    """A trial's movement has run to its end."""


class Halted(Event, frozen=True):
    cause: Cause


class Faulted(Event, frozen=True):
    """A fault or a clench that halted nothing, as during a halt."""

    cause: Cause


class Limited(Event, frozen=True):
    joint: str
    angle_deg: float
    checked: bool | None
    """By the range check, and not given at the start. An older log does not say."""


class Zeroed(Event, frozen=True):
    """The therapist has set every joint to zero by hand."""


class Ended(Event, frozen=True):
    """A log without this was cut off."""


class Recording(Event, frozen=True):
    """The recorder has begun a file of EEG. It adds this event to the log, and those below."""

    file: str
    eeg: str


class Desynchronised(Event, frozen=True):
    """In the trial that was cued at this time."""

    onset_s: float
    """Of the imagery, in the recording."""
    erd_percent: Rhythms


class Found(Event, frozen=True):
    """Where the device said that its joints were, once the driver had died."""

    pose: Angles
    at_rest: bool


KINDS = tuple(Event.__subclasses__())
