"""Makes a wearer: a few people's real gestures, added to the untouched EEG of a PhysioNet person.

No public recording has many people's gestures. The sizes given to them here are assumptions.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import cycle
from pathlib import Path

import numpy as np
from scipy import ndimage, signal

from mi_bci_nodes.eeg.recording import Event, Recording
from mi_bci_nodes.eeg.samples import Array
from testbed.gestures import gesture_data

TUNING = range(6, 28)
"""The people on whom the detectors' constants were chosen."""
HELD_OUT = range(28, 51)
EPOC = ("AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4")
CLENCH_OVER_REST = (5.0, 20.0)
BLINK_OVER_NATURAL = (1.7, 2.4)
"""A wearer's usual gestures are drawn from these ranges, evenly on a logarithmic scale."""
_TUNING_RUNS = ("p1_day1_clench_1", "p1_day2_clench_1")
_HELD_OUT_RUNS = ("p1_day1_clench_2", "p1_day2_clench_2", "p3_day1_clench_1")
_CHANNEL_SPREAD = 0.2
_BLINK_SPREAD = 0.1
_CHECK_CLENCH_S = 2.0
_LONGEST_CLENCH_S = 3.0
_BLINK_S = 1.5
_BLINK_LEAD_S = 0.4


@dataclass(frozen=True)
class Gestures:
    clenches: list[Array]
    blinks: list[Array]


@dataclass(frozen=True)
class Wearer:
    check_run: Recording
    runs: tuple[Recording, ...]
    """Run 4, and runs 8 and 12, all untouched."""
    in_check: Gestures
    later: Gestures
    """None of them is in the check."""
    steady_clench: Array
    """Of their usual strength throughout, and as long as a run."""
    natural_blinks: list[Array]

    def calibration(self) -> Recording:
        """Run 4: 40 s of `rest`, and then `clench` and `blink` in turn."""
        cued, clenches, blinks = [], cycle(self.in_check.clenches), cycle(self.in_check.blinks)
        for at_s in range(41, 120, 10):
            clench, blink = next(clenches), next(blinks)
            cued += [("clench", at_s + 0.0, clench), ("blink", at_s + 5.0, blink)]
        return with_pieces(self.check_run, cued, [Event("rest", 0.0, 40.0)])


@cache
def wearer(data: Path, person: int) -> Wearer:
    """Those who are held out have other clenches, and are scored on other blinks."""
    paths = (data / f"imagery/people/S{person:03}R{run:02}.edf" for run in (4, 8, 12))
    first, *runs = (gesture_data.unpadded(path, EPOC) for path in paths)
    rate_hz, samples = first.montage.rate_hz, first.read(0, first.samples)
    rng, is_tuning = np.random.default_rng(person), person in TUNING
    strength, size = (
        np.exp(rng.uniform(*np.log(one))) for one in (CLENCH_OVER_REST, BLINK_OVER_NATURAL)
    )

    steady = _steady_clench(data, rate_hz, first.samples, rng)
    steady *= strength * _muscle_uv(samples, rate_hz) / _muscle_uv(steady, rate_hz)
    names = _TUNING_RUNS if is_tuning else _HELD_OUT_RUNS
    envelopes = _envelopes(data, names[person // 2 % len(names)], rate_hz)
    long = [at for at, one in enumerate(envelopes) if len(one) > 1.7 * rate_hz][:3]

    def clench(envelope: Array, longest_s: float) -> Array:
        envelope = envelope[: round(longest_s * rate_hz)]
        start = rng.integers(first.samples - len(envelope))
        return steady[:, start : start + len(envelope)] * envelope

    natural = _natural_blinks(samples, rate_hz)
    flank = natural[0].shape[1] // 2
    spread_uv = size * np.median([one[:, flank] - one[:, flank // 3] for one in natural], axis=0)
    waves = _blink_waves(data, rate_hz)[person % 2]
    blinks = [np.outer(spread_uv, wave) * rng.lognormal(0, _BLINK_SPREAD) for wave in waves]
    order = rng.permutation(range(0, len(blinks), 2))
    scored = order[3:] if is_tuning else range(1, len(blinks), 2)
    in_check = Gestures(
        [clench(envelopes[at], _CHECK_CLENCH_S) for at in long], [blinks[at] for at in order[:3]]
    )
    later = Gestures(
        [clench(one, _LONGEST_CLENCH_S) for one in envelopes[long[-1] + 1 :]],
        [blinks[at] for at in scored],
    )
    return Wearer(first, tuple(runs), in_check, later, steady, natural)


def with_pieces(
    background: Recording, pieces: Sequence[tuple[str, float, Array]], events: Sequence[Event] = ()
) -> Recording:
    """Each piece is added from its time on, and marked by an event of its name."""
    rate_hz = background.montage.rate_hz
    samples = background.read(0, background.samples).copy()
    marks = list(events)
    for name, onset_s, piece in pieces:
        first = round(onset_s * rate_hz)
        samples[:, first : first + piece.shape[1]] += piece
        marks.append(Event(name, onset_s, piece.shape[1] / rate_hz))
    return Recording.from_array(background.name, background.montage, samples, marks)


def _steady_clench(data: Path, rate_hz: float, samples: int, rng: np.random.Generator) -> Array:
    """Half seconds of the EPOC's clenches, each of one strength, with a gain for each channel."""
    clips, length = gesture_data.head_clenches(data, rate_hz, EPOC), round(rate_hz / 2)
    pieces = []
    for _ in range(samples // length + 1):
        clip = clips[rng.integers(len(clips))]
        start = rng.integers(length // 2, clip.shape[1] - 3 * length // 2)
        piece = clip[:, start : start + length]
        pieces.append(piece / _muscle_uv(piece, rate_hz))
    return np.hstack(pieces) * rng.lognormal(0, _CHANNEL_SPREAD, (len(EPOC), 1))


@cache
def _envelopes(data: Path, name: str, rate_hz: float) -> list[Array]:
    """Each clench of a headband run on AF8, beyond rest, as a share of the run's median clench.

    It lasts for as long as it is over a third of its own usual level.
    """
    run = gesture_data.headband(data, name)
    from_hz, [row] = run.montage.rate_hz, run.montage.rows(["AF8"])
    band = signal.butter(4, (25, 45), "band", fs=from_hz, output="sos")
    powers = np.abs(signal.hilbert(signal.sosfiltfilt(band, run.read(0, run.samples)[row]))) ** 2
    # A median, since the board's lost packets leave spikes.
    powers = ndimage.median_filter(powers, round(from_hz / 3))
    times_s = np.arange(0, run.duration_s, 1 / rate_hz)
    powers = np.interp(times_s, np.arange(run.samples) / from_hz, powers)
    cued = [(times_s >= e.onset_s) & (times_s < e.onset_s + e.duration_s) for e in run.events]
    levels = np.sqrt(np.maximum(powers - np.median(powers[~np.any(cued, axis=0)]), 0))
    envelopes, margin = [], round(0.3 * rate_hz)
    for cue in cued:
        near = ndimage.binary_dilation(cue, iterations=margin)
        over = np.flatnonzero(near & (levels > np.median(levels[cue]) / 3))
        envelopes.append(levels[over[0] : over[-1]])
    usual = np.median([np.median(one) for one in envelopes])
    return [one / usual for one in envelopes]


def _muscle_uv(samples: Array, rate_hz: float) -> float:
    """The median RMS of a quarter second, from 25 to 45 Hz, on F7 and F8."""
    band = signal.butter(4, (25, 45), "band", fs=rate_hz, output="sos")
    muscle = signal.sosfiltfilt(band, samples[[EPOC.index("F7"), EPOC.index("F8")]])
    block = round(rate_hz / 4)
    blocks = muscle[:, : muscle.shape[1] // block * block].reshape(2, -1, block)
    return float(np.median(np.sqrt((blocks**2).mean(axis=(0, 2)))))


def _natural_blinks(samples: Array, rate_hz: float) -> list[Array]:
    """The person's own, below 10 Hz, each with its peak in the middle of 0.6 s."""
    slow = signal.sosfiltfilt(signal.butter(2, 10, fs=rate_hz, output="sos"), samples)
    forehead = slow[[EPOC.index("AF3"), EPOC.index("AF4")]].mean(axis=0)
    flank = round(0.2 * rate_hz)
    peaks, found = signal.find_peaks(forehead, prominence=30, distance=flank, wlen=3 * flank)
    sizes_uv = found["prominences"]
    # What is under half the size of the larger peaks is background, and no blink.
    peaks, half = peaks[sizes_uv > 0.5 * np.sort(sizes_uv)[-5]], round(0.3 * rate_hz)
    blinks = (slow[:, at - half : at + half] for at in peaks if half <= at < len(forehead) - half)
    fade = signal.windows.tukey(2 * half, 0.3)
    return [(one - one[:, half // 3, None]) * fade for one in blinks]


@cache
def _blink_waves(data: Path, rate_hz: float) -> tuple[list[Array], list[Array]]:
    """The double blinks of each of two people, below 10 Hz, each with a height of 1."""
    low_pass = signal.butter(2, 10, fs=rate_hz, output="sos")
    length = round(_BLINK_S * rate_hz)

    def shaped(blink: Array) -> Array:
        wave = signal.sosfiltfilt(low_pass, blink)
        wave -= np.median(wave)
        first = max(0, int(np.argmax(wave > 0.5 * wave.max())) - round(_BLINK_LEAD_S * rate_hz))
        wave = np.pad(wave, (0, length), "edge")[first : first + length]
        wave = (wave - np.median(wave[: round(0.12 * rate_hz)])) * signal.windows.tukey(length, 0.2)
        return np.asarray(wave / wave.max())

    band = gesture_data.headband_blinks(data)
    [row], from_hz = band.montage.rows(["Fpz"]), band.montage.rate_hz
    clips = gesture_data.clips(band, "double_blink")
    second = [gesture_data.resampled(clip[row], from_hz, rate_hz) for clip in clips]
    return list(map(shaped, gesture_data.double_blinks(data, rate_hz))), list(map(shaped, second))


def blinking_a_lot(person: Wearer, run: Recording, seed: int) -> Recording:
    """As in wind: 30 more a minute of their own blinks, enlarged, one in four a quick pair."""
    rng, pieces, onset_s = np.random.default_rng(seed), [], 2.0
    while (onset_s := onset_s + rng.uniform(1.0, 3.0)) < run.duration_s - 2:
        for later_s in (0.0, rng.uniform(0.25, 0.4))[: 1 + (rng.random() < 0.25)]:
            blink = person.natural_blinks[rng.integers(len(person.natural_blinks))]
            pieces.append(("natural", onset_s + later_s, 1.3 * blink))
    return with_pieces(run, pieces)
