"""Makes a wearer: one person's real gestures, added to the untouched EEG of a PhysioNet person.

No public recording has many people's gestures. The sizes given to them here are assumptions.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from itertools import cycle
from pathlib import Path

import numpy as np
from scipy import signal

from mi_bci_nodes.eeg.recording import Event, Recording
from mi_bci_nodes.eeg.samples import Array
from testbed.gestures import gesture_data

TUNING = range(6, 28)
"""The people on whom the detectors' constants were chosen."""
HELD_OUT = range(28, 51)
EPOC = ("AF3", "F7", "F3", "FC5", "T7", "P7", "O1", "O2", "P8", "T8", "FC6", "F4", "F8", "AF4")
CLENCH_OVER_REST = 8.0
BLINK_OVER_NATURAL = 2.0
_REST_S = 40.0
_CUES = 8
_CUE_EVERY_S = 5.0
_BLINK_S = 1.5
_BLINK_LEAD_S = 0.4


@dataclass(frozen=True)
class Wearer:
    calibration: Recording
    """Run 4: `rest`, and then `clench` and `blink` in turn."""
    runs: tuple[Recording, ...]
    """Runs 8 and 12, untouched."""
    clenches: list[Array]
    blinks: list[Array]
    """None of them is in the calibration."""


def wearer(data: Path, person: int) -> Wearer:
    paths = (data / f"imagery/people/S{person:03}R{run:02}.edf" for run in (4, 8, 12))
    first, *runs = (gesture_data.unpadded(path, EPOC) for path in paths)
    rate_hz, samples = first.montage.rate_hz, first.read(0, first.samples)
    clenches = [
        _firm(clip, samples, rate_hz) for clip in gesture_data.head_clenches(data, rate_hz, EPOC)
    ]
    spread_uv = BLINK_OVER_NATURAL * _natural_blink_uv(samples, rate_hz)
    waves = _blink_waves(data, rate_hz)
    turn = person % len(waves)
    blinks = [np.outer(spread_uv, wave) for wave in waves[turn:] + waves[:turn]]
    half = len(blinks) // 2
    cued = []
    for cue, clench, blink in zip(range(_CUES), cycle(clenches), cycle(blinks[:half])):
        onset_s = _REST_S + 0.5 + 2 * cue * _CUE_EVERY_S
        cued += [("clench", onset_s, clench), ("blink", onset_s + _CUE_EVERY_S, blink)]
    calibration = with_pieces(first, cued, [Event("rest", 0.0, _REST_S)])
    return Wearer(calibration, tuple(runs), clenches, blinks[half:])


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


def _firm(clench: Array, background: Array, rate_hz: float) -> Array:
    over_rest = _muscle_uv(clench, rate_hz) / _muscle_uv(background, rate_hz)
    return clench * max(1.0, CLENCH_OVER_REST / over_rest)


def _muscle_uv(samples: Array, rate_hz: float) -> float:
    """The median RMS of a quarter second, from 25 to 45 Hz, on F7 and F8."""
    band = signal.butter(4, (25, 45), "band", fs=rate_hz, output="sos")
    muscle = signal.sosfiltfilt(band, samples[[EPOC.index("F7"), EPOC.index("F8")]])
    block = round(rate_hz / 4)
    blocks = muscle[:, : muscle.shape[1] // block * block].reshape(2, -1, block)
    return float(np.median(np.sqrt((blocks**2).mean(axis=(0, 2)))))


def _natural_blink_uv(samples: Array, rate_hz: float) -> Array:
    """How far each channel has risen at the peak of the person's median blink."""
    slow = signal.sosfiltfilt(signal.butter(2, 10, fs=rate_hz, output="sos"), samples)
    forehead = slow[[EPOC.index("AF3"), EPOC.index("AF4")]].mean(axis=0)
    flank = round(0.2 * rate_hz)
    peaks, found = signal.find_peaks(forehead, prominence=30, distance=flank, wlen=3 * flank)
    sizes_uv = found["prominences"]
    # What is under half the size of the larger peaks is background, and no blink.
    peaks = peaks[(sizes_uv > 0.5 * np.sort(sizes_uv)[-5]) & (peaks >= flank)]
    return np.median(slow[:, peaks] - slow[:, peaks - flank], axis=1)


@cache
def _blink_waves(data: Path, rate_hz: float) -> list[Array]:
    """The Insight's double blinks, below 10 Hz, each with a height of 1."""
    low_pass = signal.butter(2, 10, fs=rate_hz, output="sos")
    length, waves = round(_BLINK_S * rate_hz), []
    for blink in gesture_data.double_blinks(data, rate_hz):
        wave = signal.sosfiltfilt(low_pass, blink)
        wave -= np.median(wave)
        first = max(0, int(np.argmax(wave > 0.5 * wave.max())) - round(_BLINK_LEAD_S * rate_hz))
        wave = np.pad(wave, (0, length), "edge")[first : first + length]
        wave = (wave - np.median(wave[: round(0.12 * rate_hz)])) * signal.windows.tukey(length, 0.2)
        waves.append(wave / wave.max())
    return waves
