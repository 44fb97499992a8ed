"""Opens a recording of any format, told by its content, and checks what it says."""

import contextlib
import math
import warnings
from collections.abc import Iterator, Sequence
from pathlib import Path

import mne
import numpy as np

from mi_bci_nodes.eeg.formats import edf, fif
from mi_bci_nodes.eeg.formats.source import (
    MAX_FILE_BYTES,
    MAX_RATE_HZ,
    MIN_RATE_HZ,
    Source,
    check_size,
)
from mi_bci_nodes.eeg.labels import normalise_label
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Array, Montage
from mi_bci_nodes.eeg.units import MICROVOLTS_PER, judge_unit, live_swings, parse_unit
from mi_bci_nodes.errors import InputError

_SECONDS_PROBED = 9


def read_recording(
    path: Path, *, rate_hz: float | None = None, units: str = "", labels: Sequence[str] = ()
) -> Recording:
    """The EEG in a file. The keywords supply what it does not say, or correct what it does."""
    if not path.exists():
        raise InputError(f"There is no file {path}.")
    with _reading(path):
        source = _open(path)
        if not source.labels:
            raise InputError("It holds no EEG channel.")
        if not source.samples:
            raise InputError("It holds no samples.")
        montage = Montage(_labels(source, labels), _rate_hz(source, rate_hz))
        unit = _unit(source, units, montage.rate_hz)
    notes = source.warnings
    if unit != "uV" and not parse_unit(units or source.unit):
        notes += (f"It names no unit; going by their size, its numbers are {unit} (see --units).",)

    def read(first: int, last: int) -> Array:
        last = min(last, source.samples)
        if last <= first:
            return np.empty((len(montage.labels), 0))
        with _reading(path):
            return source.read(first, last) * MICROVOLTS_PER[unit]

    events = tuple(sorted(source.events, key=lambda event: event.onset_s))
    return Recording(
        path.name, montage, source.samples, read, events, source.breaks, source.synthetic, notes
    )


@contextlib.contextmanager
def _reading(path: Path) -> Iterator[None]:
    """Keeps the libraries quiet, and turns however they fail into one message with the path."""
    try:
        with warnings.catch_warnings(), mne.use_log_level("error"):
            warnings.simplefilter("ignore")
            yield
    except InputError as error:
        raise InputError(f"Cannot read {path}. {error}") from error
    except Exception as error:
        if isinstance(error, OSError) and error.strerror:
            raise InputError(f"Cannot read {error.filename or path}: {error.strerror}.") from error
        cause = " ".join(str(error).split())[:200] or type(error).__name__
        raise InputError(
            f"Cannot read {path}. It is truncated or damaged ({cause}). Copy or export it again."
        ) from error


def _open(path: Path) -> Source:
    if not path.is_file():
        raise InputError("It is a folder or a device. Give a file.")
    check_size(path.stat().st_size, MAX_FILE_BYTES, "any file")
    with path.open("rb") as file:
        head = file.read(256)
    if not head:
        raise InputError("It is empty.")
    if head.startswith(b"\0\0\0\x64\0\0\0\x1f"):
        return fif.read_fif(path)
    if head.startswith((b"0       ", b"\xffBIOSEMI")):
        return edf.read_edf(path)
    if head.startswith(b"GDF "):
        return edf.read_gdf(path)
    raise InputError("It is in no known format. FIF, EDF, BDF and GDF are read.")


def _labels(source: Source, given: Sequence[str]) -> tuple[str, ...]:
    if given and len(given) != len(source.labels):
        raise InputError(
            f"--labels names {len(given)} channels, but it has {len(source.labels)} of EEG: "
            f"{', '.join(source.labels)}."
        )
    return tuple(map(normalise_label, given or source.labels))


def _rate_hz(source: Source, given: float | None) -> float:
    rate_hz = source.rate_hz
    if rate_hz is None:
        raise InputError("It does not say its sample rate. Give it with --rate, in Hz.")
    if given is not None and not math.isclose(given, rate_hz, rel_tol=1e-3):
        raise InputError(f"It says that its rate is {rate_hz:g} Hz, but --rate is {given:g}.")
    if not MIN_RATE_HZ <= rate_hz <= MAX_RATE_HZ:
        raise InputError(
            f"Its sample rate is {rate_hz:g} Hz, outside the limits of {MIN_RATE_HZ:g} to "
            f"{MAX_RATE_HZ:g} Hz."
        )
    return rate_hz


def _unit(source: Source, given: str, rate_hz: float) -> str:
    """Judged on single seconds from the first to the last, so that a bad start does not decide."""
    length = min(round(rate_hz), source.samples)
    starts = np.unique(np.linspace(0, source.samples - length, _SECONDS_PROBED).astype(int))
    swings = [live_swings(source.read(int(start), int(start) + length)) for start in starts]
    try:
        return judge_unit(given or source.unit, np.concatenate(swings))
    except InputError as error:
        raise InputError(f"{error} Name the right unit with --units.") from error
