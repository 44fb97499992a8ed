"""One person's calibration: its trials, its folds, and its windows for any front end."""

from collections import Counter
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from mi_bci_nodes.decoding.decoders.base import Examples, stratified_blocks
from mi_bci_nodes.decoding.scores import REST
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.decoding.training.windowing import place, stacked_windows
from mi_bci_nodes.decoding.trials import Trial
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Indices
from mi_bci_nodes.validation.errors import InputError

FEWEST_TRIALS = 5
_ADVICE = "Record 20 or more trials of each of two classes, with 4 s of imagery in each."
_REST_PIECE_S = 5.0
_LEAST_REST_S = 10.0


class Calibration:
    """Trials and rests are numbered through all recordings, in time order."""

    def __init__(
        self,
        recordings: Sequence[Recording],
        found: Sequence[Sequence[Trial]],
        classes: tuple[str, ...],
    ) -> None:
        self.recordings, self.classes = recordings, classes
        self.trials = [
            (index, piece)
            for index, trials in enumerate(found)
            for trial in trials
            if trial.label in classes
            for piece in _pieces(trial, recordings[index].montage.rate_hz)
        ]
        self.labels = np.array([classes.index(one.label) for _, one in self.trials], dtype=np.int64)
        self.imagery = np.array([one.label != REST for _, one in self.trials], dtype=bool)

    def folds(self, count: int) -> Indices:
        """Each trial's fold. A fold holds one stretch of time from each class."""
        folds = stratified_blocks(self.labels, count)
        # The rest just before a cue goes with it, since windows reach from one into the other.
        for number in np.flatnonzero(~self.imagery[:-1] & self.imagery[1:]):
            (recording, rest), (next_recording, cue) = self.trials[number : number + 2]
            if recording == next_recording and cue.first - rest.last < rest.last - rest.first:
                folds[number] = folds[number + 1]
        return folds


class Windows:
    """Every live window of a calibration."""

    def __init__(self, calibration: Calibration, spec: FrontEndSpec, people: Sequence[int]) -> None:
        self.spec = spec
        self._classes = calibration.classes
        columns = []
        for index, recording in enumerate(calibration.recordings):
            numbers = [n for n, (owner, _) in enumerate(calibration.trials) if owner == index]
            data, end_s = stacked_windows(spec, recording)
            trials = [calibration.trials[number][1] for number in numbers]
            placing = place(spec, end_s, trials, recording.montage.rate_hz)
            owners = np.array([*numbers, -1])[placing.trials]
            source = np.full(len(end_s), index)
            columns.append((data, end_s, owners, source, placing.counts))
        self.data, self.end_s, self.trials, self.recordings, self.counts = map(
            np.concatenate, zip(*columns, strict=True)
        )
        self.labels = np.append(calibration.labels, -1)[self.trials]
        self._people = np.array(people, dtype=np.int64)[self.recordings]

    def examples(self, trials: NDArray[np.bool_], stride: int) -> Examples:
        """From the trials marked true, one window in `stride`, and at least one of each."""
        chosen = np.flatnonzero(self.counts & trials[self.trials])
        owners = self.trials[chosen]
        chosen = chosen[(np.arange(len(chosen)) - np.searchsorted(owners, owners)) % stride == 0]
        columns = (self.data, self.labels, self.trials, self._people)
        return Examples(self.spec, self._classes, *(column[chosen] for column in columns))

    def require_enough(self) -> None:
        for label, name in enumerate(self._classes):
            usable = len(set(self.trials[self.counts & (self.labels == label)]))
            if usable < (2 if name == REST else FEWEST_TRIALS):
                raise InputError(
                    f"Only {usable} trials of {name} hold {self.spec.window_s:g} s of EEG without "
                    f"a gap or a flat channel. Check the electrodes and the link. {_ADVICE}"
                )


def find_classes(
    recordings: Sequence[Recording], found: Sequence[Sequence[Trial]], window_s: float
) -> tuple[str, ...]:
    """The imagery classes by name, and then rest if there is enough of it."""
    counts = Counter(trial.label for trials in found for trial in trials if trial.label != REST)
    if len(counts) < 2:
        raise InputError(
            f"There is only one class, {', '.join(counts)}. {_ADVICE} "
            "If they are recorded, name both with --events."
        )
    if min(counts.values()) < FEWEST_TRIALS:
        held = ", ".join(f"{count} of {name}" for name, count in sorted(counts.items()))
        raise InputError(f"Too few trials: {held}; the least is {FEWEST_TRIALS} each. {_ADVICE}")
    rests_s = [
        (trial.last - trial.first) / recording.montage.rate_hz
        for recording, trials in zip(recordings, found, strict=True)
        for trial in trials
        if trial.label == REST
    ]
    rest_s = sum(length_s for length_s in rests_s if length_s >= window_s + 0.25)
    return (*sorted(counts), *([REST] if rest_s >= _LEAST_REST_S else []))


def _pieces(trial: Trial, rate_hz: float) -> list[Trial]:
    """A long rest is cut up, so that every fold gets some of it."""
    count = int((trial.last - trial.first) / rate_hz / _REST_PIECE_S) if trial.label == REST else 1
    return trial.split(max(1, count))
