"""Learns one person's deliberate blink, beside their natural ones."""

from dataclasses import dataclass, replace

import numpy as np

from mi_bci_nodes.eeg.samples import Array, Chunk
from mi_bci_nodes.gestures.blink import Blink, BlinkDetector
from mi_bci_nodes.gestures.channels import BLINK_CHANNELS, HeadSites, is_forehead
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.frames import Framer
from mi_bci_nodes.gestures.reading import Gesture
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.gestures.tuning.cues import FEWEST_CUES, Cues
from mi_bci_nodes.gestures.tuning.rehearsal import count, rehearse

_BLINKS_FOUND = 0.7
_SMALLEST_BLINK_UV = 60.0
_RIPPLE_SHARE = 0.35
_SHARE_OF_USUAL = 0.6
_SHARE_OF_WEAK = 0.85
_OVER_NATURAL = 1.2
_SINGLE_APART = 2.0
_SINGLE_REST_S = 30.0
_MOST_CHANNELS = 8


@dataclass(frozen=True)
class BlinkTuning:
    settings: GestureSettings
    found: int
    contrast: float
    """How many times the largest of their like in rest the weaker cued blinks reach."""


def tune_blink(cues: Cues, base: GestureSettings) -> BlinkTuning | None:
    """A double blink if one works, and only otherwise a single one. The usual channels go first."""
    labels = cues.montage.labels
    usual = [label for label in BLINK_CHANNELS if label in labels]
    # Where the reference is on the forehead, as a Muse's is, a blink is largest far from it.
    others = [label for label in labels if label not in usual][:_MOST_CHANNELS]
    for gesture in ("double", "single"):
        for channels in (usual, others if len(usual) < 2 else []):
            probes = (replace(base, blink_channel=one, blink_gesture=gesture) for one in channels)
            if working := [tuning for probe in probes if (tuning := _tuned(cues, probe))]:
                return max(working, key=_merit)
    return None


def double_blinks(cues: Cues, samples_uv: Array, base: GestureSettings) -> list[Array]:
    """The second around each double blink that is over."""
    probe = replace(base, blink_uv=_SMALLEST_BLINK_UV, blink_gap_s=0.6)
    rate_hz = cues.montage.rate_hz
    reading = GestureDetector(cues.montage, probe).push(Chunk(samples_uv, 0.0))
    return [
        samples_uv[:, max(0, round((one.time_s - 1.5) * rate_hz)) : last]
        for one in reading.events
        if one.kind is Gesture.BLINK
        and (last := round((one.time_s + 0.3) * rate_hz)) <= samples_uv.shape[1]
    ]


def _merit(tuning: BlinkTuning) -> tuple[int, bool, float]:
    """Only on the forehead can a knock on the lead be told from a blink."""
    return tuning.found, is_forehead(tuning.settings.blink_channel), tuning.contrast


def _tuned(cues: Cues, probe: GestureSettings) -> BlinkTuning | None:
    """A threshold between the cued blinks and all that rest held, if it works."""
    probe = replace(probe, blink_uv=_SMALLEST_BLINK_UV / 2, blink_gap_s=0.6)
    cued = _cued(cues, probe)
    if cued:
        # Once more, now that their size is known: a ripple taken for a blink hides the next one.
        large_uv = float(np.quantile([one.size_uv for one in cued], 0.75))
        cued = _cued(cues, replace(probe, blink_uv=min(_RIPPLE_SHARE * large_uv, 2000.0)))
    if len(cued) < _BLINKS_FOUND * len(cues.blinks):
        return None
    usual_gap_s = GestureSettings().blink_gap_s
    gap_s = float(np.clip(1.1 * np.quantile([one.gap_s for one in cued], 0.9), usual_gap_s, 0.7))
    probe = replace(probe, blink_gap_s=round(gap_s, 2))
    natural_uv = [one.size_uv for piece in cues.rests for one in _blinks(cues, probe, piece)]
    largest_uv = max([*natural_uv, _SMALLEST_BLINK_UV / 2])
    weak_uv, usual_uv = np.quantile([one.size_uv for one in cued], [0.2, 0.5])
    if probe.blink_gesture == "double":
        wanted_uv = min(_SHARE_OF_USUAL * usual_uv, _SHARE_OF_WEAK * weak_uv)
        blink_uv = max(wanted_uv, _OVER_NATURAL * largest_uv)
    else:
        # Natural blinks must have been seen before a firm one can be said to stand apart.
        seen = cues.rest_s >= _SINGLE_REST_S and len(natural_uv) >= FEWEST_CUES
        if not seen or weak_uv < _SINGLE_APART * largest_uv:
            return None
        blink_uv = max(0.75 * weak_uv, 1.5 * largest_uv)
    settings = replace(probe, blink_uv=float(np.clip(round(blink_uv), _SMALLEST_BLINK_UV, 2000)))
    rest, trials = rehearse(cues, settings, cues.blinks)
    hits = count(trials, Gesture.BLINK)
    if hits < _BLINKS_FOUND * len(trials) or count(rest, Gesture.BLINK):
        return None
    return BlinkTuning(settings, hits, float(weak_uv / largest_uv))


def _cued(cues: Cues, settings: GestureSettings) -> list[Blink]:
    return [max(found) for piece in cues.blinks if (found := _blinks(cues, settings, piece))]


def _blinks(cues: Cues, settings: GestureSettings, piece: Array) -> list[Blink]:
    sites = HeadSites.choose(cues.montage, settings.clench_channel, settings.blink_channel)
    framer = Framer(cues.montage.rate_hz)
    detector = BlinkDetector(framer.frame_s, settings, sites)
    frames = framer.push(piece[cues.montage.rows(sites.labels)])
    return [blink for _, blink in detector.push(frames) if blink.deliberate] if frames else []
