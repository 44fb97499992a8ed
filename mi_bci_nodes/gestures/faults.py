"""Notices when a jaw channel carries no signal in which a clench could be heard."""

import numpy as np
from numpy.typing import NDArray

from mi_bci_nodes.eeg.quality import at_rail
from mi_bci_nodes.eeg.samples import Array, Indices
from mi_bci_nodes.gestures.frames import PAST, Frames, windows
from mi_bci_nodes.gestures.reading import SignalFault

_WINDOW_S = 0.17
FLAT_UV = 0.1
"""Muscle-band RMS. The quietest living scalp gives about ten times this."""
_LOOP_FRAMES = 32
"""An app that keeps sending its last packet repeats a power exactly, as no scalp does."""
_CLIPPED_RANGE_UV = 500.0
_CLIPPED_SHARE = 0.7


def broken_channels(frames: Frames, channels: int, frame_s: float) -> Indices:
    """Safety rule 7. New frames by the first channels: the value of each one's `SignalFault`."""
    window = round(_WINDOW_S / frame_s)
    powers_uv2 = frames.powers_uv2[PAST + 1 - window - _LOOP_FRAMES :, :channels]
    raw_uv = frames.raw_uv[PAST + 1 - window :, :channels]
    faults = np.zeros((frames.new, channels), dtype=np.int64)
    # Most chunks are plainly sound, which is quicker to see than what is wrong.
    ordered = np.sort(powers_uv2, axis=0)
    if not (ordered[0].min() >= FLAT_UV**2 and (ordered[1:] > ordered[:-1]).all()):
        recent = windows(powers_uv2, _LOOP_FRAMES + 1)
        silent = (recent[..., -1] < FLAT_UV**2) | (recent[..., :-1] == recent[..., -1:]).any(axis=2)
        faults[windows(silent, window).all(axis=2)] = SignalFault.FLAT.value
    if not np.abs(raw_uv - raw_uv[-1, :, :1]).max() < _CLIPPED_RANGE_UV / 2 or (
        at_rail(raw_uv).any()
    ):
        faults[_railed(raw_uv, window)] = SignalFault.RAILED.value
        faults[np.isnan(frames.powers_uv2[PAST:, :channels])] = SignalFault.NOT_FINITE.value
    return faults


def _railed(raw_uv: Array, window: int) -> NDArray[np.bool_]:
    """At a known limit, or in a wide swing that keeps returning to exactly the same extremes."""
    lows_uv, highs_uv = raw_uv.min(axis=2), raw_uv.max(axis=2)
    stuck = windows(at_rail(lows_uv) | at_rail(highs_uv), window).all(axis=2)
    lows_uv, highs_uv = windows(lows_uv, window), windows(highs_uv, window)
    bottom_uv, top_uv = lows_uv.min(axis=2), highs_uv.max(axis=2)
    touching = (lows_uv == bottom_uv[..., None]) | (highs_uv == top_uv[..., None])
    clipped = (top_uv - bottom_uv >= _CLIPPED_RANGE_UV) & (touching.mean(axis=2) >= _CLIPPED_SHARE)
    return np.asarray(stuck | clipped)
