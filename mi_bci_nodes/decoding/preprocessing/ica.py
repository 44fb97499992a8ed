"""Eye and muscle artefacts, found by ICA at calibration and taken out live by one matrix."""

import re
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import islice

import numpy as np
from scipy import signal

from mi_bci_nodes.decoding.preprocessing.channels import faults_of, shared_labels
from mi_bci_nodes.decoding.preprocessing.resampling import Resampler
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.eeg.filters import CausalFilter
from mi_bci_nodes.eeg.labels import is_electrode
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.validation.errors import InputError

FEWEST_CHANNELS = 6
"""With fewer, every component holds brain signal too."""
FEWEST_SECONDS = 60.0
_MOST_SECONDS = 600.0
_MOST_COMPONENTS = 20
_BAND_HZ = (1.0, 45.0)
_RATE_HZ = 128.0
_PIECE_S = 4.0
_GLITCH_UV = 2000.0

_BY_THE_EYES = re.compile(r"Fp.|AF.|Nz|F(7|8|9|10)")
_OVER_MOTOR_CORTEX = re.compile(r"(FC|C|CP)[z1-4]")
_EYE_SLOW_SHARE = 0.75
"""Of an eye's power, at least this lies below 5 Hz."""
_MUSCLE_FLATNESS = 0.9
"""A muscle's power density at 30–42 Hz is at least this part of that at 8–25 Hz."""


@dataclass(frozen=True)
class Cleaning:
    """`matrix @ samples` is the EEG without the artefacts, in the same channels and unit."""

    labels: tuple[str, ...]
    matrix: Array
    removed: tuple[str, ...]
    """Each component's kind and where it is strongest, such as `eye at AF3`."""

    def describe(self) -> str:
        if not self.removed:
            return "ICA found no eye or muscle component, so it takes nothing out."
        return f"ICA on {len(self.labels)} channels takes out: {', '.join(self.removed)}."

    def put_before(self, spec: FrontEndSpec) -> FrontEndSpec:
        """The same front end, fed with cleaned channels."""
        if not self.removed:
            return spec
        rows = [self.labels.index(label) for label in spec.channels]
        return replace(spec, cleaning=self.matrix[rows], cleaning_inputs=self.labels)


def fit_ica(recordings: Sequence[Recording], wanted: Sequence[str], seed: int = 0) -> Cleaning:
    """Fit to one person's recordings, without their cues. At most a third of the components go.

    Beside the channels wanted it reads every sound electrode, since those far from the motor
    cortex show the artefacts best.
    """
    faulty = faults_of(recordings)
    labels = tuple(
        label
        for label in shared_labels(recordings)
        if label in wanted or (is_electrode(label) and label not in faulty)
    )
    if len(labels) < FEWEST_CHANNELS:
        raise InputError(
            f"ICA needs at least {FEWEST_CHANNELS} channels to tell artefacts from EEG, but there "
            f"are {len(labels)}: {', '.join(labels)}. Use more channels, or train without ICA."
        )
    rate_hz = min(_RATE_HZ, *(recording.montage.rate_hz for recording in recordings))
    eeg = _gather(recordings, labels, rate_hz)
    unmixing, mixing = _unmix(eeg, seed)
    hz, density = signal.welch(unmixing @ eeg, rate_hz, nperseg=round(rate_hz))
    found = {}
    for component in np.argsort(-np.linalg.norm(mixing, axis=0)):
        channel = labels[np.abs(mixing[:, component]).argmax()]
        if kind := _judge(channel, hz, density[component]):
            found[component] = f"{kind} at {channel}"
    gone = list(found)[: len(unmixing) // 3]
    matrix = np.eye(len(labels)) - mixing[:, gone] @ unmixing[gone]
    return Cleaning(labels, matrix, tuple(found[component] for component in gone))


def _gather(recordings: Sequence[Recording], labels: Sequence[str], rate_hz: float) -> Array:
    """Filtered pieces from all through the recordings, less those that a fault has spoiled."""
    every = int(np.ceil(sum(recording.duration_s for recording in recordings) / _MOST_SECONDS))
    # Without the notches, mains hum would claim components of its own.
    notches = [np.hstack(signal.iirnotch(hz, 25, rate_hz)) for hz in (50, 60) if hz < rate_hz / 2]
    high_pass = signal.butter(2, _BAND_HZ[0], "highpass", fs=rate_hz, output="sos")
    sections = np.vstack([high_pass, *notches])
    pieces = []
    for recording in recordings:
        rows = recording.montage.rows(labels)
        for chunk in islice(recording.chunks(_PIECE_S), 0, None, every):
            samples = chunk.data_uv[rows]
            if np.isfinite(samples).all() and np.ptp(samples, axis=1).max() < _GLITCH_UV:
                slower, _ = Resampler(recording.montage.rate_hz, rate_hz)(samples)
                pieces.append(CausalFilter(sections)(slower))
    seconds = sum(piece.shape[1] for piece in pieces) / rate_hz
    if seconds < FEWEST_SECONDS:
        raise InputError(
            f"ICA needs at least {FEWEST_SECONDS:.0f} s of sound EEG, but there are {seconds:.0f}. "
            "Record for longer, or train without ICA."
        )
    return np.concatenate(pieces, axis=1)


def _unmix(eeg: Array, seed: int) -> tuple[Array, Array]:
    """Components by channels, and channels by components. Each component has variance one."""
    from sklearn.decomposition import FastICA  # A chair that only drives has no scikit-learn.
    from sklearn.exceptions import ConvergenceWarning

    # An average reference or a dead channel leaves fewer sources than channels.
    variances, axes = np.linalg.eigh(np.cov(eeg))
    live = np.flatnonzero(variances > max(1e-7 * variances[-1], 1e-6))[-_MOST_COMPONENTS:]
    if len(live) < FEWEST_CHANNELS - 1:
        raise InputError(
            f"ICA finds only {len(live)} independent signals in {len(eeg)} channels: the others "
            "are flat or bridged. Refit the electrodes, or train without ICA."
        )
    spread = np.sqrt(variances[live])
    whitening = (axes[:, live] / spread).T
    with warnings.catch_warnings():
        # Near-Gaussian brain sources never settle, and need not: artefacts settle first.
        warnings.simplefilter("ignore", ConvergenceWarning)
        ica = FastICA(whiten=False, max_iter=200, random_state=seed).fit((whitening @ eeg).T)
    return ica.components_ @ whitening, (axes[:, live] * spread) @ ica.mixing_


def _judge(channel: str, hz: Array, density: Array) -> str | None:
    """The kind of artefact that is strongest at this channel and has this spectrum, if any."""
    slow_share = density[hz < 5].sum() / density[hz < _BAND_HZ[1]].sum()
    if _BY_THE_EYES.fullmatch(channel) and slow_share >= _EYE_SLOW_SHARE:
        return "eye"
    fast, middle = density[(hz >= 30) & (hz <= 42)], density[(hz >= 8) & (hz < 25)]
    flat = len(fast) > 0 and fast.mean() >= _MUSCLE_FLATNESS * middle.mean()
    return "muscle" if flat and not _OVER_MOTOR_CORTEX.fullmatch(channel) else None
