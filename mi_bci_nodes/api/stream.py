"""Decoding EEG as it arrives."""

import mne
import numpy as np
from numpy.typing import ArrayLike

from mi_bci_nodes.api.models import as_model
from mi_bci_nodes.api.recordings import File
from mi_bci_nodes.decoding.live import LiveDecoder
from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.eeg.labels import normalise_label
from mi_bci_nodes.eeg.samples import Array, Chunk, Montage
from mi_bci_nodes.eeg.units import MICROVOLTS_PER, judge_unit, live_swings
from mi_bci_nodes.validation.errors import InputError


class StreamDecoder:
    """The chair's own front end and classifier, for a stream with the channels and rate of `info`.

    What it gives does not depend on how the samples are cut into chunks.
    """

    def __init__(self, model: Model | File, info: mne.Info) -> None:
        self._montage = Montage(tuple(map(normalise_label, info["ch_names"])), info["sfreq"])
        marked = [normalise_label(label) for label in info["bads"]]
        self._decoder = LiveDecoder(as_model(model), self._montage, marked)
        fitted = self._decoder.model
        if bad := [label for label in fitted.channels if label in marked]:
            raise InputError(f"The model reads {', '.join(bad)}, which info['bads'] lists.")
        self.classes = fitted.classes
        """The class of each column of probabilities."""
        self._rows = self._montage.rows(fitted.channels)
        self._unjudged: Array | None = np.empty((len(self._rows), 0))
        self._samples = 0

    @property
    def problem(self) -> str:
        """Why no window comes at present, such as a flat channel. Empty if all is well."""
        return self._decoder.problem

    def push(self, chunk: ArrayLike, *, after_gap: bool = False) -> tuple[Array, Array]:
        """Take channels × samples in volts, and decode the windows that they complete.

        Returns when each window ends, in seconds of samples pushed, and windows × classes of
        probabilities. Say `after_gap` if samples were lost before these.
        """
        volts, channels = np.asarray(chunk, dtype=np.float64), len(self._montage.labels)
        if volts.ndim != 2 or len(volts) != channels:
            raise InputError(
                f"A chunk must be {channels} channels × samples, but its shape is {volts.shape}."
            )
        self._check_scale(volts)
        start_s = self._samples / self._montage.rate_hz
        self._samples += volts.shape[1]
        return self._decoder.push(Chunk(volts * MICROVOLTS_PER["V"], start_s, after_gap))

    def _check_scale(self, volts: Array) -> None:
        """On the first live second. Microvolts taken for volts would give confident nonsense."""
        if self._unjudged is None:
            return
        seen = np.hstack((self._unjudged, volts[self._rows]))
        if seen.shape[1] < self._montage.rate_hz:
            self._unjudged = seen
            return
        self._unjudged = seen[:, :0]
        if (swings := live_swings(seen)).size:
            judge_unit("V", swings)
            self._unjudged = None
