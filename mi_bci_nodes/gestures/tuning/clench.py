"""Learns one person's clench: how strong it is on each jaw channel, beside their resting muscle."""

from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np

from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.gestures.channels import (
    CLENCH_CHANNELS,
    JAW_CHANNELS,
    choose_channel,
    jaw_channels,
    temple_and_brows,
)
from mi_bci_nodes.gestures.frames import PAST, Framer
from mi_bci_nodes.gestures.hold import ARM_OVER_REST
from mi_bci_nodes.gestures.reading import Gesture
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.gestures.tuning.cues import Cues
from mi_bci_nodes.gestures.tuning.rehearsal import count, rehearse

_WORTH_A_CHANGE = 1.3
"""How much clearer another channel must be to displace a usual one."""
_ARMINGS_KEPT = 0.8
_STRICTER_BROW_SHARES = (0.4, 0.55, 0.8)
_LAXEST_BROW_SHARE = 5.0
_SEEN_OVER_REST = 2.5
_SEEN_SHARE = 0.25
_SHORTEST_S, _DIP_FRAMES, _BEFORE_S, _AFTER_S = 0.7, 16, 0.3, 0.15
_ENVELOPE_LAG = 10
"""The frame in the middle of an envelope's first value."""
_DEAD_UV = 0.2


@dataclass(frozen=True)
class ClenchTuning:
    settings: GestureSettings
    contrasts: dict[str, float]
    """On each jaw channel, how many times the resting level the weaker clenches reach."""

    @property
    def contrast(self) -> float:
        """Of the second clearest channel, since arming takes two where there are two."""
        return sorted(self.contrasts.values(), reverse=True)[:2][-1]


def tune_clench(cues: Cues, base: GestureSettings) -> ClenchTuning:
    """The first jaw channel of `base` is kept while it hears the clench well."""
    labels = cues.montage.labels
    rest_uv = _rest_uv(cues)
    held_uv = [[_held_uv(row) for row in _envelopes_uv(cues, piece)] for piece in cues.clenches]
    weak_uv, usual_uv = np.quantile(held_uv, [0.25, 0.5], axis=0)
    contrasts = dict(
        zip(labels, weak_uv / np.where(rest_uv > _DEAD_UV, rest_uv, np.inf), strict=True)
    )
    sizes_uv = dict(zip(labels, usual_uv, strict=True))

    named = choose_channel(cues.montage, base.clench_channel, ())

    def merit(label: str) -> tuple[bool, bool, float]:
        is_clear = contrasts[label] >= ARM_OVER_REST
        weight = _WORTH_A_CHANGE if label in CLENCH_CHANNELS else 1.0
        return (
            is_clear and label == named,
            is_clear and label in JAW_CHANNELS,
            weight * contrasts[label],
        )

    first = max(labels, key=merit)
    jaw = jaw_channels(cues.montage, first)
    clench_uv = GestureSettings.nearest("clench_uv", sizes_uv[first])
    shares = tuple(f"{one}={np.clip(sizes_uv[one] / clench_uv, 0.01, 10):.2f}" for one in jaw)
    # Another day's fitting may have allowed a stricter share than this one does.
    brow_share = max(base.brow_share, GestureSettings.brow_share)
    settings = replace(
        base, clench_channel=first, clench_uv=clench_uv, jaw_shares=shares, brow_share=brow_share
    )
    return ClenchTuning(settings, {label: float(contrasts[label]) for label in jaw})


def tune_brows(cues: Cues, base: GestureSettings) -> tuple[GestureSettings, str]:
    """One step above the strictest share that lets most clenches arm. Never laxer than usual."""

    def armings(share: float) -> int:
        _, trials = rehearse(cues, replace(base, brow_share=share), cues.clenches)
        return count(trials, Gesture.LONG_CLENCH)

    _, *brows = cues.montage.rows(temple_and_brows(cues.montage, base.clench_channel))
    if not (_rest_uv(cues)[brows] > _DEAD_UV).any():
        return base, (
            "Eyebrows held up for a second could arm the chair: telling them from a clench "
            "takes sound electrodes on both the forehead and the side of the head."
        )
    enough = _ARMINGS_KEPT * armings(_LAXEST_BROW_SHARE)
    if armings(base.brow_share) < enough:
        return base, (
            "The forehead is so tense in these clenches that they pass for raised eyebrows, and "
            "do not arm. Clench with a smooth forehead, or raise gestures.brow_share."
        )
    steps = pairwise((*_STRICTER_BROW_SHARES, base.brow_share))
    share = next((above for one, above in steps if armings(one) >= enough > 0), base.brow_share)
    note = f"A clench arms only while the forehead stays under {share:g} times the jaw."
    return replace(base, brow_share=share), note


class ClenchFinder:
    """Finds clenches before anything is known of them, by the resting levels alone."""

    def __init__(self, cues: Cues, clench_channel: str) -> None:
        self._cues = cues
        self._rows = cues.montage.rows(jaw_channels(cues.montage, clench_channel))
        self._rest_uv = _rest_uv(cues)[self._rows, None]

    def spans(self, samples_uv: Array) -> list[tuple[int, int]]:
        """The samples around each that is over."""
        rate_hz = self._cues.montage.rate_hz
        if samples_uv.shape[1] < rate_hz:
            return []
        rest_uv = np.where(self._rest_uv > _DEAD_UV, self._rest_uv, np.inf)
        ratios = np.sort(_envelopes_uv(self._cues, samples_uv[self._rows]) / rest_uv, axis=0)
        # Among many, one may be restless. A jaw that stays a little tense is not clenched.
        ratio = ratios[-2 if len(ratios) > 3 else -1]
        tense = ratio > max(_SEEN_OVER_REST, _SEEN_SHARE * np.quantile(ratio, 0.9))
        edges = np.flatnonzero(np.diff(tense, prepend=False, append=False)).reshape(-1, 2)
        apart = np.flatnonzero(edges[1:, 0] - edges[:-1, 1] >= _DIP_FRAMES) + 1
        frame_s = Framer(rate_hz).frame_s
        spans_s = [
            (frame_s * (run[0, 0] + _ENVELOPE_LAG), frame_s * (run[-1, 1] + _ENVELOPE_LAG))
            for run in np.split(edges, apart)
            if len(run) and run[-1, 1] + _DIP_FRAMES <= len(tense)
        ]
        return [
            (max(0, round((start_s - _BEFORE_S) * rate_hz)), round((end_s + _AFTER_S) * rate_hz))
            for start_s, end_s in spans_s
            if end_s - start_s >= _SHORTEST_S
        ]


def _rest_uv(cues: Cues) -> Array:
    envelopes_uv = np.hstack([_envelopes_uv(cues, piece) for piece in cues.rests])
    return np.asarray(np.median(envelopes_uv, axis=1))


def _envelopes_uv(cues: Cues, samples_uv: Array) -> Array:
    """Muscle-band RMS over 125 ms, once the filter has filled. A lost sample counts as silence."""
    frames = Framer(cues.montage.rate_hz).push(samples_uv)
    assert frames is not None
    powers = np.nan_to_num(frames.powers_uv2[PAST + 6 :]).T
    return np.sqrt([np.convolve(row, np.ones(8) / 8, "valid") for row in powers])


def _held_uv(envelope_uv: Array) -> float:
    """The usual level while the jaw was closed, which may be a small part of the cue."""
    strong_uv = np.sort(envelope_uv)[-min(len(envelope_uv), 12)]
    return float(np.median(envelope_uv[envelope_uv >= 0.4 * strong_uv]))
