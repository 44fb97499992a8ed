"""The public recordings of gestures and of rest, and signals spliced from them."""

from collections.abc import Sequence
from fractions import Fraction
from functools import cache
from pathlib import Path

import numpy as np
from scipy import signal

from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Event, Recording
from mi_bci_nodes.eeg.samples import Array, Montage

JAW = ("F8", "F7", "T8", "T7", "FC6", "FC5")
_PHYSIONET_CHANNELS = (*JAW, "FC4", "AF4", "AF3", "P7", "P8", "O1", "Oz", "O2")


@cache
def gestures(data: Path, pattern: str) -> list[Recording]:
    return [read_recording(path) for path in sorted((data / "gestures").glob(pattern))]


@cache
def physionet(data: Path) -> list[Recording]:
    paths = sorted((data / "imagery/physionet").glob("*.edf"))
    return [unpadded(path, _PHYSIONET_CHANNELS) for path in paths]


@cache
def headband(data: Path, name: str) -> Recording:
    return read_recording(data / f"headband/{name}.edf")


def headband_blinks(data: Path) -> Recording:
    """With an event around each run of peaks on Fpz, since the file has none."""
    run = headband(data, "p5_double_blinks")
    rate_hz, samples = run.montage.rate_hz, run.read(0, run.samples)
    [row], low_pass = run.montage.rows(["Fpz"]), signal.butter(2, 10, fs=rate_hz, output="sos")
    peaks, _ = signal.find_peaks(signal.sosfiltfilt(low_pass, samples[row]), prominence=45)
    runs_s = np.split(peaks / rate_hz, np.flatnonzero(np.diff(peaks) > 0.6 * rate_hz) + 1)
    events = [
        Event("double_blink" if len(one) == 2 else "blinks", one[0] - 0.5, 1.4) for one in runs_s
    ]
    return Recording.from_array(run.name, run.montage, samples, events)


def unpadded(path: Path, channels: tuple[str, ...]) -> Recording:
    """A PhysioNet run without the zeros at its end, which are rightly called a flat signal."""
    whole = read_recording(path)
    samples = whole.read(0, whole.samples)[whole.montage.rows(channels)]
    last = np.flatnonzero(samples.any(axis=0))[-1]
    montage = Montage(channels, whole.montage.rate_hz)
    return Recording.from_array(whole.name, montage, samples[:, : last + 1])


def clips(recording: Recording, *names: str) -> list[Array]:
    """The samples of each event with one of these names."""
    rate_hz = recording.montage.rate_hz
    return [
        recording.read(round(e.onset_s * rate_hz), round((e.onset_s + e.duration_s) * rate_hz))
        for e in recording.events
        if e.name in names
    ]


def resampled(clip: Array, from_hz: float, to_hz: float) -> Array:
    ratio = Fraction(round(to_hz), round(from_hz))
    return signal.resample_poly(clip, ratio.numerator, ratio.denominator, -1, padtype="line")


def added(
    background: Recording, channels: Sequence[str], pieces: Sequence[Array], every_s: float
) -> Recording:
    """The pieces in turn, added to these channels. Each is marked by an event named `added`."""
    rate_hz = background.montage.rate_hz
    samples = background.read(0, background.samples).copy()
    rows = background.montage.rows(channels)
    events = []
    for index, onset_s in enumerate(np.arange(5.0, background.duration_s - every_s, every_s)):
        piece = np.atleast_2d(pieces[index % len(pieces)])
        length, first = piece.shape[1], round(onset_s * rate_hz)
        piece = piece - np.median(piece[:, : round(0.12 * rate_hz)], axis=1, keepdims=True)
        fade = signal.windows.tukey(length, 0.1 * rate_hz / length)
        samples[rows, first : first + length] += piece * fade
        events.append(Event("added", float(onset_s), length / rate_hz))
    return Recording.from_array(background.name, background.montage, samples, events)


def set_into_rest(epochs: Recording, *names: str) -> Recording:
    """The named epochs end to end, with 3 s of the same file's rest before each, and no breaks."""
    rate_hz = epochs.montage.rate_hz
    rests = clips(epochs, "rest")
    pieces, events, turn = [], [], 0
    for clip in clips(epochs, *names):
        for _ in range(int(np.ceil(3 * rate_hz / rests[0].shape[1]))):
            pieces.append(rests[turn % len(rests)])
            turn += 1
        onset_s = sum(piece.shape[1] for piece in pieces) / rate_hz
        events.append(Event("added", onset_s, clip.shape[1] / rate_hz))
        pieces.append(clip)
    pieces.append(rests[0])
    return Recording.from_array(epochs.name, epochs.montage, end_to_end(pieces), events)


def end_to_end(pieces: Sequence[Array]) -> Array:
    """Each begins at the level at which the last ended."""
    level, joined = np.zeros((len(pieces[0]), 1)), []
    for piece in pieces:
        joined.append(piece - piece[:, :1] + level)
        level = joined[-1][:, -1:]
    return np.hstack(joined)


def held_faces(data: Path, name: str) -> Recording:
    """A face pulled for 3 s, which no recording has: its strongest quarter second, repeated."""
    [faces] = gestures(data, "epoc_faces*")
    rate_hz, [jaw] = faces.montage.rate_hz, faces.montage.rows(["F8"])
    high_pass = signal.butter(4, 20, "highpass", fs=rate_hz, output="sos")
    length, pieces = round(rate_hz / 4), []
    for clip in clips(faces, name):
        muscle = signal.sosfiltfilt(high_pass, clip)
        first = np.convolve(muscle[jaw] ** 2, np.ones(length), "valid").argmax()
        burst = muscle[:, first : first + length]
        # Each repeat differs a little, or it would be taken for a stuck stream.
        pieces.append(np.hstack([burst * gain for gain in np.linspace(1.0, 1.1, 12)]))
    [calm] = gestures(data, "epoc_eye_state*")
    slower = [resampled(piece, rate_hz, calm.montage.rate_hz) for piece in pieces]
    return added(calm, faces.montage.labels, slower, 9)


def double_blinks(data: Path, rate_hz: float) -> list[Array]:
    [insight] = gestures(data, "insight-epo.fif")
    [row] = insight.montage.rows(["AF4"])
    from_hz = insight.montage.rate_hz
    return [resampled(clip[row], from_hz, rate_hz) for clip in clips(insight, "double_blink")]


@cache
def head_clenches(data: Path, rate_hz: float, channels: tuple[str, ...] = JAW) -> list[Array]:
    """The EPOC's three clenches above 8 Hz, without the slow swing that comes with them."""
    [epoc] = gestures(data, "epoc_clench_raw.fif")
    rows = epoc.montage.rows(channels)
    from_hz = epoc.montage.rate_hz
    high_pass = signal.butter(2, 8, "highpass", fs=from_hz, output="sos")
    return [
        resampled(signal.sosfiltfilt(high_pass, clip[rows]), from_hz, rate_hz)
        for clip in clips(epoc, "clench")
    ]


def chewing(data: Path, rate_hz: float, chews_hz: float, closed_share: float) -> list[Array]:
    """Six seconds of bursts, each cut from a real clench, for each of the three clenches."""
    period, burst = round(rate_hz / chews_hz), round(closed_share * rate_hz / chews_hz)
    meals = []
    for clench in head_clenches(data, rate_hz):
        starts = np.linspace(0.1 * rate_hz, clench.shape[1] - burst, round(6 * chews_hz))
        bursts = (clench[:, first : first + burst] for first in starts.astype(int))
        meals.append(np.hstack([np.pad(one, ((0, 0), (period - burst, 0))) for one in bursts]))
    return meals
