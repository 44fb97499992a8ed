"""Keeps the EEG of whichever session the driver names, and says whether it is being saved."""

import contextlib
import math
from collections.abc import Iterator
from pathlib import Path

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.therapy.device import JointAngles
from mi_bci_nodes.therapy.record.eeg_journal import EegJournal
from mi_bci_nodes.therapy.record.log import add_events
from mi_bci_nodes.therapy.record.travel import SETTLE_S, found
from mi_bci_nodes.validation.errors import InputError


class SessionRecorder:
    """A full disk is a `failure` and ends nothing, since that would strand a limb."""

    def __init__(self, model: Model, rest: JointAngles) -> None:
        self.session: Path | None = None
        self.failure: Cause | None = None
        self._model, self._rest = model, rest
        self._journal: EegJournal | None = None
        self._has_saved = False
        self._angles: dict[str, float] = {}
        self._driver_s = self._angles_s = -math.inf

    def on_driver(self, session: Path, now_s: float) -> None:
        self._driver_s = now_s
        if session != self.session:
            self.end_file()
            self.session = session

    def on_joints(self, angles_deg: JointAngles, now_s: float) -> None:
        self._angles.update(angles_deg)
        self._angles_s = now_s

    def on_chunk(self, chunk: Chunk, montage: Montage, origin: str, now_s: float) -> None:
        if not self.session:
            return
        self.failure = None
        with self._writing():
            if not self._journal:
                self._journal = EegJournal(self.session, self._model, montage, origin, now_s)
            self._journal.push(chunk)
            self._has_saved = True

    def catch_up(self) -> bool:
        """Marks the log's news. Returns whether all is well, with EEG saved since the last call."""
        has_saved, self._has_saved = self._has_saved, False
        if self._journal:
            with self._writing():
                self._journal.catch_up()
        return has_saved and not self.failure

    def end_file(self) -> None:
        if self._journal:
            self._journal.close()
        self._journal, self._has_saved = None, False

    def close(self) -> None:
        """If the driver has died, the log is told where the limb was left."""
        self.catch_up()
        is_cut_off = self._journal and not self._journal.has_ended
        if self.session and is_cut_off and self._angles_s - self._driver_s > SETTLE_S:
            with self._writing():
                add_events(self.session, [found(self._angles, self._rest, self._angles_s)])
        self.end_file()

    @contextlib.contextmanager
    def _writing(self) -> Iterator[None]:
        try:
            yield
        except (InputError, OSError) as error:
            self.failure = Cause(Code.NOT_SAVED, "EEG", str(error))
