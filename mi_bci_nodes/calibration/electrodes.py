"""Notices an electrode that a calibration needs and that gives no signal."""

from collections.abc import Sequence

import numpy as np

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.decoding.preprocessing.channels import REACH, motor_distance
from mi_bci_nodes.eeg.quality import Contact, judge_contacts
from mi_bci_nodes.eeg.samples import Array, Chunk, Montage

JUDGED_S = 0.5
"""So an electrode has been dead for up to this long when it is noticed."""
_DEAD = (Contact.FLAT, Contact.RAILED, Contact.MISSING)


class ElectrodeWatch:
    """Each that has once been good is needed. Training leaves out one that never was."""

    def __init__(self, montage: Montage) -> None:
        self._montage = montage
        self._recent_uv: Array = np.empty((len(montage.labels), 0))
        self._dead: list[str] = []
        self._needed: set[str] = set()

    @property
    def problem(self) -> Cause | None:
        dead = [label for label in self._dead if label in self._needed]
        return Cause(Code.ELECTRODE_DEAD, ", ".join(dead)) if dead else None

    def require(self, labels: Sequence[str]) -> None:
        """These are needed even if they have never been good."""
        self._needed.update(self._montage.labels[row] for row in self._montage.rows(labels))

    def require_motor_cortex(self) -> None:
        """Imagery cannot do without all of those that are near it."""
        near = [label for label in self._montage.labels if motor_distance(label) <= REACH]
        if set(near) <= set(self._dead):
            self.require(near)

    def push(self, chunk: Chunk) -> None:
        rate_hz = self._montage.rate_hz
        wanted = round(JUDGED_S * rate_hz)
        self._recent_uv = np.hstack([self._recent_uv, chunk.data_uv])[:, -wanted:]
        if self._recent_uv.shape[1] == wanted:
            found = judge_contacts(self._recent_uv, rate_hz)
            contacts = list(zip(self._montage.labels, found, strict=True))
            self._needed.update(label for label, one in contacts if one is Contact.GOOD)
            self._dead = [label for label, one in contacts if one in _DEAD]
