"""Finds what may be deliberate blinks before anything is known of them."""

from dataclasses import replace

import numpy as np

from mi_bci_nodes.eeg.samples import Array, Montage
from mi_bci_nodes.gestures.blinks.detector import Blink, BlinkDetector
from mi_bci_nodes.gestures.channels import BLINK_CHANNELS, HeadSites, is_forehead
from mi_bci_nodes.gestures.frames import PAST, Framer, windows
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.gestures.tuning.cues import Cues

SMALLEST_UV = 30.0
_OVER_BACKGROUND = 2.5
_FLANK_FRAMES = 11
_MOST_CHANNELS = 6
_LONGEST_GAP_S = 0.6


def probes(cues: Cues, base: GestureSettings, gesture: str) -> list[GestureSettings]:
    """For each channel that may show a blink, settings that find all that is above its ripples."""
    labels = cues.montage.labels
    usual = [label for label in BLINK_CHANNELS if label in labels]
    # Where the reference is on the forehead, as a Muse's is, a blink is largest far from it.
    others = labels if len(usual) < 2 else ()
    named = [
        labels[row] for row in cues.montage.rows([base.blink_channel] if base.blink_channel else [])
    ]
    channels = [*dict.fromkeys((*named, *usual, *filter(is_forehead, labels), *others))]
    return [
        replace(
            base,
            blink_channel=channel,
            blink_gesture=gesture,
            blink_uv=GestureSettings.nearest("blink_uv", _least_uv(cues, channel)),
            blink_gap_s=_LONGEST_GAP_S,
            blink_least_gap_s=GestureSettings.blink_least_gap_s,
            blink_height_uv=0.0,
            blink_width_s=0.0,
        )
        for channel in channels[:_MOST_CHANNELS]
    ]


class BlinkFinder:
    def __init__(self, montage: Montage, probe: GestureSettings) -> None:
        sites = HeadSites.choose(montage, probe.clench_channel, probe.blink_channel)
        self._rows = montage.rows(sites.labels)
        self._framer = Framer(montage.rate_hz)
        self._detector = BlinkDetector(self._framer.frame_s, probe, sites, every=True)
        self._samples = 0
        self._found: dict[int, Blink] = {}

    def push(self, samples_uv: Array) -> dict[int, Blink]:
        """All so far, by the sample at which each was known. They may overlap."""
        if frames := self._framer.push(samples_uv[self._rows]):
            for frame, blink in self._detector.push(frames):
                if blink.deliberate:
                    self._found[self._samples + frames.first_end + frame * self._framer.step] = (
                        blink
                    )
        self._samples += samples_uv.shape[1]
        return self._found


def _least_uv(cues: Cues, channel: str) -> float:
    rows, swings_uv = cues.montage.rows([channel]), [0.0]
    for piece in cues.rests:
        if frames := Framer(cues.montage.rate_hz).push(piece[rows]):
            flanks_uv = windows(frames.slow_uv[PAST:], _FLANK_FRAMES, _FLANK_FRAMES)
            swings_uv += np.ptp(flanks_uv, axis=2).ravel().tolist()
    return max(SMALLEST_UV, _OVER_BACKGROUND * float(np.nanmedian(swings_uv)))
