"""Chooses one person's gesture channels and settings, or finds that they must not drive.

Every choice is then tried with the live detector, on the same cues.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import cycle, pairwise

import numpy as np

from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Array, Chunk
from mi_bci_nodes.gestures.blink import Blink, BlinkDetector
from mi_bci_nodes.gestures.channels import BLINK_CHANNELS, CLENCH_CHANNELS, temple_and_brows
from mi_bci_nodes.gestures.clench import ARM_OVER_REST
from mi_bci_nodes.gestures.cues import FEWEST_CUES, Cues
from mi_bci_nodes.gestures.detector import GestureDetector, check_rate
from mi_bci_nodes.gestures.frames import Frame, Framer
from mi_bci_nodes.gestures.reading import Gesture, GestureReading, SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings

_CLENCHES_HEARD = 0.9
_BLINKS_FOUND = 0.8
_FALSE_STOPS_PER_S = 2 / 60
_WORTH_A_CHANGE = 1.3
"""How much clearer another channel must be to displace a usual one."""
_SMALLEST_BLINK_UV = 60.0
_SINGLE_APART = 2.0
_SINGLE_REST_S = 30.0
_ARMINGS_KEPT = 0.8
_STRICTER_BROW_SHARES = (0.4, 0.55, 0.8)
_LAXEST_BROW_SHARE = 5.0
_DEAD_UV = 0.2
_RESTLESS_EYES = (
    "Blinks at rest would send the chair forward, and the cued ones do not stand apart from them, "
    "so this person must not drive. Blink more firmly on cue, and calibrate again."
)


@dataclass(frozen=True)
class GestureCalibration:
    settings: GestureSettings
    unfit_reason: str
    """Why this person must not drive, and what to try. Empty if they may."""
    notes: tuple[str, ...]
    """What was found, to be shown to the person."""

    @property
    def fit_to_drive(self) -> bool:
        return not self.unfit_reason


def calibrate_gestures(recording: Recording) -> GestureCalibration:
    """From a recording with `rest`, `clench` and `blink` events."""
    check_rate(recording.montage.rate_hz)
    cues = Cues.cut(recording)
    settings, contrast = _tune_clench(cues)
    settings, brow_note = _tune_brows(cues, settings)
    rest, trials = _try(cues, settings, cues.clenches)
    heard, armed = _count(trials, Gesture.CLENCH), _count(trials, Gesture.LONG_CLENCH)
    faults = {reading.fault for reading in rest} - {SignalFault.NONE, SignalFault.SETTLING}
    false_stops = _count(rest, Gesture.CLENCH)
    found = (
        f"On {settings.clench_channel} the clench is {contrast:.1f} times the resting level: "
        f"{heard} of {len(trials)} stopped, {armed} were held long enough to arm, "
        f"and {cues.rest_s:.0f} s of rest gave {false_stops} false stops"
        + "".join(f" and a {fault.name.lower()} fault" for fault in sorted(faults, key=str))
        + "."
    )
    sound = (
        contrast >= ARM_OVER_REST
        and heard >= _CLENCHES_HEARD * len(trials)
        and false_stops <= max(1, _FALSE_STOPS_PER_S * cues.rest_s)
        and not faults
    )
    unfit = (
        f"The clench cannot be told reliably from rest, so this person must not drive. {found} "
        "Refit the electrodes near the temples, clench more firmly, and calibrate again."
    )
    tuned, blink_note = _tune_blink(cues, settings)
    if sound:
        unfit = "" if tuned or not _count(rest, Gesture.BLINK) else _RESTLESS_EYES
    notes = (found, brow_note, blink_note)
    return GestureCalibration(tuned or settings, unfit, notes)


def _tune_clench(cues: Cues) -> tuple[GestureSettings, float]:
    """The channel where the weaker clenches stand highest above rest, and by how much."""
    low_uv, high_uv = GestureSettings.declarations()["clench_uv"].within or (0.0, np.inf)
    best, best_contrast, best_merit = GestureSettings(cues.montage.labels[0]), 0.0, 0.0
    for row, label in enumerate(cues.montage.labels):
        rest_uv = _rest_uv(cues, row)
        held_uv = [_held_uv(_envelope_uv(cues, piece[row])) for piece in cues.clenches]
        if not rest_uv > _DEAD_UV:
            continue
        contrast = float(np.quantile(held_uv, 0.25) / rest_uv)
        merit = contrast * (_WORTH_A_CHANGE if label in CLENCH_CHANNELS else 1.0)
        if merit > best_merit:
            clench_uv = round(float(np.clip(np.median(held_uv), low_uv, high_uv)), 1)
            best = GestureSettings(clench_channel=label, clench_uv=clench_uv)
            best_contrast, best_merit = contrast, merit
    return best, best_contrast


def _tune_brows(cues: Cues, base: GestureSettings) -> tuple[GestureSettings, str]:
    """One step above the strictest share that lets most clenches arm. Never laxer than usual."""

    def armings(share: float) -> int:
        _, trials = _try(cues, replace(base, brow_share=share), cues.clenches)
        return _count(trials, Gesture.LONG_CLENCH)

    _, *brows = cues.montage.rows(temple_and_brows(cues.montage, base.clench_channel))
    if not any(_rest_uv(cues, row) > _DEAD_UV for row in brows):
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


def _rest_uv(cues: Cues, row: int) -> float:
    return float(np.median(np.hstack([_envelope_uv(cues, piece[row]) for piece in cues.rests])))


def _frames(cues: Cues, samples_uv: Array) -> tuple[list[Frame], float]:
    framer = Framer(cues.montage.rate_hz)
    return framer.push(np.tile(samples_uv, (2, 1))), framer.frame_s


def _envelope_uv(cues: Cues, samples_uv: Array) -> Array:
    """Muscle-band RMS over 125 ms, once the filter has filled. A lost sample counts as silence."""
    powers = [frame.power_uv2 for frame in _frames(cues, samples_uv)[0][6:]]
    return np.sqrt(np.convolve(np.nan_to_num(powers), np.ones(8) / 8, "valid"))


def _held_uv(envelope_uv: Array) -> float:
    """The usual level while the jaw was closed, which may be a small part of the cue."""
    strong_uv = np.sort(envelope_uv)[-min(len(envelope_uv), 12)]
    return float(np.median(envelope_uv[envelope_uv >= 0.4 * strong_uv]))


def _tune_blink(cues: Cues, base: GestureSettings) -> tuple[GestureSettings | None, str]:
    """A double blink if one works, and only otherwise a single one."""
    if len(cues.blinks) < FEWEST_CUES:
        return None, "There were too few `blink` cues, so the blink keeps its default settings."
    usual = [label for label in BLINK_CHANNELS if label in cues.montage.labels]
    for gesture in ("double", "single"):
        working = []
        for label in usual or cues.montage.labels:
            probe = replace(base, blink_channel=label, blink_gesture=gesture)
            if proposal := _propose_blink(cues, probe):
                settings, margin = proposal
                rest, trials = _try(cues, settings, cues.blinks)
                hits = _count(trials, Gesture.BLINK)
                if hits >= _BLINKS_FOUND * len(trials) and not _count(rest, Gesture.BLINK):
                    working.append((hits, margin, settings))
        if working:
            hits, _, settings = max(working, key=lambda one: one[:2])
            return settings, (
                f"Forward is a {gesture} blink on {settings.blink_channel}: "
                f"{hits} of {len(cues.blinks)} were found, and none in rest."
            )
    return None, (
        "The cued blinks could not be told from natural ones, so the blink keeps its default "
        "settings and may be missed. Blink twice, firmly and quickly, and calibrate again."
    )


def _propose_blink(cues: Cues, probe: GestureSettings) -> tuple[GestureSettings, float] | None:
    """A threshold between the cued blinks and all that rest held, and their ratio."""
    probe = replace(probe, blink_uv=_SMALLEST_BLINK_UV / 2, blink_gap_s=0.6)
    cued = [max(found) for piece in cues.blinks if (found := _blinks(cues, probe, piece))]
    if len(cued) < _BLINKS_FOUND * len(cues.blinks):
        return None
    usual_gap_s = GestureSettings().blink_gap_s
    gap_s = float(np.clip(1.1 * np.quantile([one.gap_s for one in cued], 0.9), usual_gap_s, 0.7))
    probe = replace(probe, blink_gap_s=round(gap_s, 2))
    natural_uv = [one.size_uv for piece in cues.rests for one in _blinks(cues, probe, piece)]
    largest_uv = max([*natural_uv, _SMALLEST_BLINK_UV / 2])
    weak_uv, usual_uv = np.quantile([one.size_uv for one in cued], [0.2, 0.5])
    if probe.blink_gesture == "double":
        blink_uv = max(min(0.6 * usual_uv, 0.85 * weak_uv), 1.2 * largest_uv)
    else:
        # Natural blinks must have been seen before a firm one can be said to stand apart.
        seen = cues.rest_s >= _SINGLE_REST_S and len(natural_uv) >= FEWEST_CUES
        if not seen or weak_uv < _SINGLE_APART * largest_uv:
            return None
        blink_uv = max(0.75 * weak_uv, 1.5 * largest_uv)
    blink_uv = float(np.clip(round(blink_uv), _SMALLEST_BLINK_UV, 2000))
    return replace(probe, blink_uv=blink_uv), float(weak_uv / largest_uv)


def _blinks(cues: Cues, settings: GestureSettings, piece: Array) -> list[Blink]:
    [row] = cues.montage.rows([settings.blink_channel])
    frames, frame_s = _frames(cues, piece[row])
    detector = BlinkDetector(frame_s, settings)
    return [blink for blink in map(detector.push, frames) if blink and blink.deliberate]


def _try(
    cues: Cues, settings: GestureSettings, pieces: Sequence[Array]
) -> tuple[list[GestureReading], list[GestureReading]]:
    """What the live detector makes of each second of rest, and of each piece after some rest."""
    detector = GestureDetector(cues.montage, settings)
    seconds = list(_seconds(cues))
    rest = [detector.push(chunk) for chunk in seconds]
    pauses = cycle(seconds)
    trials = []
    for piece in pieces:
        # No gap is declared here, since a clench after a gap never arms.
        for _ in range(3):
            detector.push(Chunk(next(pauses).data_uv, 0.0))
        trials.append(detector.push(Chunk(piece, 0.0)))
    return rest, trials


def _seconds(cues: Cues) -> Iterator[Chunk]:
    for piece in cues.rests:
        count = max(1, round(piece.shape[1] / cues.montage.rate_hz))
        for index, part in enumerate(np.array_split(piece, count, axis=1)):
            yield Chunk(part, 0.0, after_gap=index == 0)


def _count(readings: Sequence[GestureReading], kind: Gesture) -> int:
    return sum(any(event.kind is kind for event in reading.events) for reading in readings)
