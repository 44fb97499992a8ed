"""Conditional EMD beside PyEMD, on real EEG: `python -m benchmarks.decoding.cemd_speed`."""

import time
from collections.abc import Callable

import numpy as np
from scipy import signal

from mi_bci_nodes.decoding.cemd import cemd
from mi_bci_nodes.eeg.filters import CausalFilter, band_pass
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.samples import Array
from testbed.decoding.pyemd_peer import pyemd_cemd
from testbed.recordings import data_folder

# Channels, samples, rate and the count of windows. The shapes are those of the two papers.
CASES = [(6, 128, 128, 60), (32, 512, 256, 12)]


def real_windows(channels: int, samples: int, rate_hz: int, count: int, filtered: bool) -> Array:
    """Windows spread over one PhysioNet run, brought to the rate asked for."""
    recording = read_recording(data_folder() / "imagery/physionet/S001R04.edf")
    eeg = recording.read(0, recording.samples)[:channels]
    eeg = signal.resample_poly(eeg, rate_hz, round(recording.montage.rate_hz), axis=1)
    if filtered:
        eeg = CausalFilter(band_pass(8, 30, rate_hz))(eeg)
    starts = np.linspace(2 * rate_hz, 110 * rate_hz, count).astype(int)
    return np.array([eeg[:, start : start + samples] for start in starts])


def timed(denoise: Callable[[Array], Array], windows: Array) -> tuple[Array, Array]:
    """Each window's output, and the processor time that it took in milliseconds."""
    denoise(windows[0])
    outputs, times_ms = [], []
    for window in windows:
        start = time.process_time()
        outputs.append(denoise(window))
        times_ms.append(1e3 * (time.process_time() - start))
    return np.array(outputs), np.array(times_ms)


def correlations(one: Array, other: Array) -> Array:
    rows = zip(np.concatenate(one), np.concatenate(other), strict=True)
    return np.array([np.corrcoef(a, b)[0, 1] for a, b in rows])


def main() -> None:
    print("| Window | EEG | PyEMD, ms | `cemd`, ms (slowest) | Faster by | Median r (lowest) |")
    print("|---|---|---|---|---|---|")
    for channels, samples, rate_hz, count in CASES:
        for filtered in (True, False):
            windows = real_windows(channels, samples, rate_hz, count, filtered)
            theirs, their_ms = timed(pyemd_cemd, windows)
            ours, our_ms = timed(cemd, windows)
            agreement = correlations(ours, theirs)
            print(
                f"| {channels}×{samples} | {'8–30 Hz' if filtered else 'raw'} "
                f"| {their_ms.mean():.1f} | {our_ms.mean():.2f} ({our_ms.max():.2f}) "
                f"| {their_ms.mean() / our_ms.mean():.0f}× "
                f"| {np.median(agreement):.6f} ({agreement.min():.6f}) |"
            )


if __name__ == "__main__":
    main()
