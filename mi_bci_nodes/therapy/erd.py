"""Event-related desynchronisation: how mu and beta power change from rest to imagery."""

import math
from collections.abc import Sequence

import numpy as np
from scipy import signal

from mi_bci_nodes.decoding.preprocessing.channels import motor_distance
from mi_bci_nodes.eeg.bands import RHYTHMS_HZ
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.therapy.hemisphere import hemisphere

_MOST_UNPLACED = 4


def sites(labels: Sequence[str]) -> list[str]:
    """The channel nearest each motor cortex. If there are no two such, the first few."""
    near = [one for one in labels if math.isfinite(motor_distance(one))]
    sides = [[one for one in near if hemisphere(one) == side] for side in ("left", "right")]
    if not all(sides):
        return list(labels[:_MOST_UNPLACED])
    return [min(side, key=motor_distance) for side in sides]


def change_percent(rest_uv: Array, imagery_uv: Array, rate_hz: float) -> dict[str, float]:
    """For one channel, by band. Negative is desynchronisation. Empty if it cannot be measured."""
    segment = round(rate_hz / 2)
    spans = (rest_uv, imagery_uv)
    if not all(len(one) >= segment and np.isfinite(one).all() and np.ptp(one) for one in spans):
        return {}
    (hz, before), (_, during) = (signal.welch(one, rate_hz, nperseg=segment) for one in spans)
    bands = {name: (hz >= low) & (hz <= high) for name, (low, high) in RHYTHMS_HZ.items()}
    return {
        name: round(100 * float(during[band].sum() / before[band].sum() - 1), 1)
        for name, band in bands.items()
        if before[band].sum() > 0
    }
