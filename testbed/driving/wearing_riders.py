"""Riders made from PhysioNet's people, whose gestures are sized to them as a wearer's are."""

from dataclasses import dataclass, replace

import numpy as np

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.training.trainer import train
from mi_bci_nodes.decoding.trials import parse_event_map
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.gestures.check import CheckProgress
from mi_bci_nodes.sim.riders.eeg_clips import Clip, EegClips
from mi_bci_nodes.sim.riders.gesture_check import take_check
from mi_bci_nodes.sim.riders.rider_data import cut_clips, halves
from testbed.driving.journeys import gesture_recordings
from testbed.gestures.wearer_data import EPOC, wearer

_EVENTS = parse_event_map("left=T1,right=T2,rest=T0")
_HELD_S = 1.5
"""The rider has one kind of clench, which must be long enough to arm."""


@dataclass(frozen=True)
class WearingRider:
    model: Model
    eeg_clips: EegClips
    unseen: tuple[Recording, ...]
    """The halves of their runs that the model was not trained on."""
    check_clips: EegClips
    """With other gestures than those that they ride with."""

    def check(self, seed) -> CheckProgress:
        return take_check(self.check_clips, np.random.default_rng([seed, 3]))


def wearing_rider(data, person, runs) -> WearingRider:
    seen, unseen = zip(*halves(runs, _EVENTS), strict=True)
    model = train(seen, TrainOptions("tangent", event_map=_EVENTS), lambda _: None)
    plain = cut_clips(unseen, gesture_recordings(data), _EVENTS, (*model.channels, *EPOC))
    montage, gestures = plain.montage, wearer(data, person)
    placing = np.eye(len(montage.labels))[:, montage.rows(EPOC)]

    def making(some):
        held = [one for one in some.clenches if one.shape[1] > _HELD_S * montage.rate_hz]
        kinds = {Clip.CLENCH: held, Clip.BLINK: some.blinks}
        own = {kind: tuple(placing @ one for one in clips) for kind, clips in kinds.items()}
        return replace(plain, clips={**plain.clips, **own})

    return WearingRider(model, making(gestures.later), unseen, making(gestures.in_check))
