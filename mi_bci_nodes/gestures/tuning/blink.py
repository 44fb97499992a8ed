"""Learns one person's deliberate blink, beside their natural ones."""

from dataclasses import dataclass, replace

import numpy as np

from mi_bci_nodes.gestures.blinks.detector import Blink
from mi_bci_nodes.gestures.channels import is_forehead
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.gestures.tuning.blink_finder import SMALLEST_UV, BlinkFinder, probes
from mi_bci_nodes.gestures.tuning.cues import FEWEST_CUES, Cues

_BLINKS_FOUND = 0.7
_SHARE_OF_USUAL = 0.55
_SHARE_OF_WEAK = 0.85
_OVER_NATURAL = 1.2
_OVER_RIPPLES = 1.5
_QUICKEST, _SLOWEST = 0.68, 1.4
_SINGLE_APART = 2.0
_SINGLE_REST_S = 30.0
_WORTH_A_CHANGE = 1.5


@dataclass(frozen=True)
class BlinkTuning:
    settings: GestureSettings
    found: int
    contrast: float
    """How many times the largest of their like in rest the weaker cued blinks reach."""


def tune_blink(cues: Cues, base: GestureSettings, gesture: str) -> BlinkTuning | None:
    """On the channel where it works best. That of `base` is kept unless another is far clearer."""

    def merit(tuning: BlinkTuning) -> tuple[int, bool, float]:
        channel = tuning.settings.blink_channel
        contrast = tuning.contrast * (_WORTH_A_CHANGE if channel == base.blink_channel else 1.0)
        # Only on the forehead can a knock on the lead be told from a blink.
        return tuning.found, is_forehead(channel), contrast

    tunings = (_tuned(cues, probe, base) for probe in probes(cues, base, gesture))
    return max(filter(None, tunings), key=merit, default=None)


def were_seen(cues: Cues, base: GestureSettings) -> bool:
    """Whether most cues hold a double blink at all."""
    return any(_cued(cues, probe) for probe in probes(cues, base, "double"))


def _tuned(cues: Cues, probe: GestureSettings, base: GestureSettings) -> BlinkTuning | None:
    """Their shape and rhythm, and a threshold between them and all that rest held, if it works."""
    if not (cued := _cued(cues, probe)):
        return None
    quick_s, slow_s = np.quantile([one.gap_s for one in cued], [0.1, 0.9])
    probe = replace(
        probe,
        blink_least_gap_s=GestureSettings.nearest("blink_least_gap_s", _QUICKEST * quick_s),
        blink_gap_s=GestureSettings.nearest("blink_gap_s", _SLOWEST * slow_s),
        blink_width_s=GestureSettings.nearest(
            "blink_width_s", np.median([one.width_s for one in cued])
        ),
    )
    height_uv = GestureSettings.nearest(
        "blink_height_uv", np.median([one.height_uv for one in cued])
    )
    natural_uv = [
        one.size_uv
        for piece in cues.rests
        for one in BlinkFinder(cues.montage, probe).push(piece).values()
        if one.height_uv * height_uv > 0
    ]
    largest_uv = max([*natural_uv, probe.blink_uv])
    weak_uv, usual_uv = np.quantile([one.size_uv for one in cued], [0.2, 0.5])
    if usual_uv < _OVER_RIPPLES * probe.blink_uv:
        return None
    if probe.blink_gesture == "double":
        wanted_uv = min(_SHARE_OF_USUAL * usual_uv, _SHARE_OF_WEAK * weak_uv)
        blink_uv = max(wanted_uv, _OVER_NATURAL * max(natural_uv, default=0.0), SMALLEST_UV)
    else:
        # Natural blinks must have been seen, now or in calibration, for a firm one to stand apart.
        known = base.blink_gesture == "single" and base.blink_channel == probe.blink_channel
        seen = cues.rest_s >= _SINGLE_REST_S and len(natural_uv) >= FEWEST_CUES
        if not (seen or known) or weak_uv < _SINGLE_APART * largest_uv:
            return None
        blink_uv = max(0.75 * weak_uv, 1.5 * largest_uv, 0.0 if seen else base.blink_uv)
    blink_uv = GestureSettings.nearest("blink_uv", round(blink_uv))
    settings = replace(probe, blink_uv=blink_uv, blink_height_uv=height_uv)
    hits, false = (
        sum(bool(BlinkFinder(cues.montage, settings).push(piece)) for piece in pieces)
        for pieces in (cues.blinks, cues.rests)
    )
    if hits < _BLINKS_FOUND * len(cues.blinks) or false:
        return None
    return BlinkTuning(settings, hits, float(weak_uv / largest_uv))


def _cued(cues: Cues, probe: GestureSettings) -> list[Blink]:
    """The largest blink of each cue, if most cues have one of the same polarity."""
    pieces = (BlinkFinder(cues.montage, probe).push(piece).values() for piece in cues.blinks)
    largest = [max(found) for found in pieces if found]
    up, down = ([one for one in largest if sign * one.height_uv > 0] for sign in (1, -1))
    cued = max(up, down, key=len)
    return cued if len(cued) >= _BLINKS_FOUND * len(cues.blinks) else []
