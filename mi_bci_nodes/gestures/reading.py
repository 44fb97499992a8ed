"""What the gesture detectors report. Kept apart so that readers need not load SciPy."""

from dataclasses import dataclass
from enum import Enum

from mi_bci_nodes.causes import Cause, Code


class Gesture(Enum):
    CLENCH = "clench"
    LONG_CLENCH = "long_clench"
    """A clench held for 1 s, after 1 s of relaxed jaw. It follows its own `CLENCH`."""
    BLINK = "blink"
    """The deliberate blink that means forward, never a natural one."""


class SignalFault(Enum):
    """Why a clench might go unheard. The values are public: they travel on `intent/gestures`."""

    NONE = 0
    SETTLING = 1
    FLAT = 2
    RAILED = 3
    NOT_FINITE = 4
    NOISY = 5
    LIFTED = 6


@dataclass(frozen=True)
class GestureEvent:
    kind: Gesture
    time_s: float
    """The time of the sample that decided it."""


CUES = {"rest": Code.CHECK_REST, "clench": Code.CHECK_CLENCH, "blink": Code.CHECK_BLINK}
"""In the order of the gesture check. Their places, from 1, travel on `intent/gestures`."""


@dataclass(frozen=True)
class Asking:
    """How a gesture check stands that has not passed."""

    cue: str = "rest"
    seen: int = 0
    """How many of that gesture have been."""
    failure: Cause | None = None

    @property
    def prompt(self) -> Cause:
        return Cause(CUES[self.cue], str(self.seen + 1))

    @property
    def cause(self) -> Cause:
        """Why nothing may be armed or begun."""
        return self.failure or self.prompt


@dataclass(frozen=True)
class GestureReading:
    """What one chunk held, and how things stand at its last sample."""

    time_s: float
    events: tuple[GestureEvent, ...] = ()
    clenching: bool = False
    fault: SignalFault = SignalFault.NONE
    """Any fault of the jaw channels within the chunk."""
    spoiled: tuple[tuple[float, float], ...] = ()
    """Spans of time, newly known to hold a blink, a clench or a fault. They may reach back."""
    muscle_uv: float = 0.0
    muscle_threshold_uv: float = 0.0
    blink_uv: float = 0.0
    blink_threshold_uv: float = 0.0
    electrodes: tuple[str, ...] = ()
    """Those that have the fault."""
    weak_clench: bool = False
    """The clench under way has been held long enough to arm, but is too weak."""
    busy_blinking: bool = False
    """Natural blinks are too like the deliberate one just now, so none is reported."""
    asking: Asking | None = None
    """None once the gesture check has passed."""
    noise: bool = False
    """The clench under way did not begin as the rider's do. It stops all the same."""

    @property
    def stop_cause(self) -> Cause:
        return Cause(Code.NOISE if self.noise else Code.CLENCH)

    @property
    def complaint(self) -> Cause | None:
        if self.fault is SignalFault.NONE:
            return None
        if self.fault is SignalFault.SETTLING:
            code = Code.SETTLING
        elif not self.electrodes:
            code = Code.JAW_ELECTRODES
        else:
            code = Code.ELECTRODE_NOISY if self.fault is SignalFault.NOISY else Code.ELECTRODE_LOOSE
        return Cause(code, ", ".join(self.electrodes), self.fault.name.lower().replace("_", " "))
