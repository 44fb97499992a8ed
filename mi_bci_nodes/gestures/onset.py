"""Tells whether a stop was the rider's doing. This chooses words, and never whether to stop."""

from collections.abc import Sequence

import numpy as np

from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.gestures.channels import JAW_CHANNELS, HeadSites, is_forehead
from mi_bci_nodes.gestures.faults import FLAT_UV
from mi_bci_nodes.gestures.jaw_channel import JawChannel

_NOW_FRAMES, _ONSET_FRAMES = 7, 28
_LEAST_JUMP = 2.2
_MOST_AWAY = 0.6
"""Away from the jaw a clench has about a third of its size."""


def is_noise(powers_uv2: Array, sites: HeadSites, jaw: Sequence[JawChannel]) -> bool:
    """From the frames up to the stop: it crept up, or is as loud all over the head."""
    powers_uv2 = np.nan_to_num(powers_uv2)
    now_uv2, before_uv2 = powers_uv2[-_NOW_FRAMES:].mean(0), powers_uv2[:-_ONSET_FRAMES].mean(0)
    rows = [one.row for one in jaw]
    usual_uv2 = np.square([one.lately_uv for one in jaw])
    if (now_uv2[rows] < _LEAST_JUMP**2 * usual_uv2).all():
        return True
    away = [
        row
        for row, label in enumerate(sites.labels)
        if row not in sites.jaw and not is_forehead(label) and now_uv2[row] > FLAT_UV**2
    ]
    if not away or sites.labels[0] not in JAW_CHANNELS:
        return False
    jaw_uv2 = np.quantile(now_uv2[rows] - usual_uv2, 0.6)
    return bool(np.median((now_uv2 - before_uv2)[away]) > _MOST_AWAY**2 * jaw_uv2)
