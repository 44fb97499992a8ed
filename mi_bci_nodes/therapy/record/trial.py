"""One trial, and how far its movement took the limb."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from mi_bci_nodes.causes import Cause, Code, sentence
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.therapy.device import LEAST_TRAVEL_DEG
from mi_bci_nodes.therapy.record.events import Rhythms, Started, Travelled

_KNOWN_DEG = 1.0


@dataclass
class Trial:
    """It lasts through any halt of its movement. Times are on the steady clock."""

    number: int
    block: int
    cue: str
    label: str
    """The cued class."""
    threshold: float
    limits: str = ""
    """Today's, written as --limits takes them."""
    limited: bool = False
    cue_s: float = 0.0
    imagery_s: float = 0.0
    decided_s: float = 0.0
    ended_s: float = 0.0
    answer: str = ""
    """The detected class. Empty if a halt came first, and the trial is then given again."""
    halts: tuple[Cause, ...] = ()
    moved: bool = False
    """As measured or, on an open-loop device, as commanded."""
    completed: bool | None = None
    """The movement went out and back as planned. None if there was none, or the log is older."""
    commanded_deg: float | None = None
    """How far from its start the joint was told to go. None if there was no movement."""
    measured_deg: float | None = None
    """How far it went. None also if the device is open loop."""
    unseen: bool = False
    """It moved, or may have, while no angle came. So `measured_deg` is only the least that it went,
    and `commanded_deg` the most that it was driven."""
    following_error_deg: float | None = None
    """The largest."""
    erd_percent: Rhythms = field(default_factory=dict)

    @property
    def success(self) -> bool:
        return self.answer == self.label

    @property
    def triggered(self) -> bool:
        """The cued movement was detected, whatever the limb then did."""
        return self.answer == self.label != REST

    @property
    def detection_s(self) -> float | None:
        return None if self.answer in ("", REST) else round(self.decided_s - self.imagery_s, 3)

    @property
    def halt(self) -> str:
        return " ".join(map(sentence, self.halts))

    @property
    def resisted(self) -> str:
        """The joint that halted the movement by its following error or its effort."""
        return next((one.subject for one in self.halts if one.code is Code.RESISTED), "")


class Excursion:
    """A trial's movement, from its first start, however often it is halted and goes on."""

    def __init__(self, first: Started) -> None:
        self._first = first
        self._reached, self._sent, self._error = (
            dict.fromkeys(first.targets[0], 0.0) for _ in range(3)
        )
        self._bound_for: Mapping[str, float] = {}
        self.has_gap = False

    def add(self, travel: Travelled) -> None:
        self._bound_for = travel.bound_for
        self.has_gap |= travel.unseen
        for joint in self._reached:
            start = self._first.start[joint]
            for most, spans in ((self._reached, travel.reached), (self._sent, travel.sent)):
                low, high = spans.get(joint, (start, start))
                most[joint] = max(most[joint], high - start, start - low)
            self._error[joint] = max(self._error[joint], travel.error_deg.get(joint, 0.0))

    def come_to_rest(self, pose: Mapping[str, float]) -> None:
        """There, so the joints are bound for nowhere else."""
        for joint in self._reached.keys() & pose:
            self._reached[joint] = max(self._reached[joint], self._from_start(joint, pose))
            self._sent[joint] = max(self._sent[joint], self._from_start(joint, self._bound_for))
        self._bound_for = {}

    def enter_in(self, trial: Trial) -> None:
        """The figures are those of the joint that fell furthest short."""
        first, reached = self._first, self._reached
        sent = reached if first.open_loop else self._sent
        sent = {name: max(at, self._from_start(name, self._bound_for)) for name, at in sent.items()}
        joint = max(sent, key=lambda one: sent[one] - reached[one])
        least_deg = min(LEAST_TRAVEL_DEG, self._from_start(joint, first.targets[0]) / 2)
        trial.moved = max((sent if first.open_loop else reached).values()) > least_deg
        trial.commanded_deg = round(sent[joint], 1)
        trial.unseen = bool(self._bound_for) and sent[joint] - reached[joint] > _KNOWN_DEG / 2
        if not first.open_loop:
            trial.unseen |= self.has_gap  # The patient may have pulled it out, and let go.
            trial.measured_deg = round(reached[joint], 1)
            trial.following_error_deg = round(self._error[joint], 1)

    def _from_start(self, joint: str, pose: Mapping[str, float]) -> float:
        start = self._first.start[joint]
        return abs(pose.get(joint, start) - start)
