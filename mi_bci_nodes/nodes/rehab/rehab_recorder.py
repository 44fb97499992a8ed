"""Saves a therapy session. It is a node of its own, so that a slow disk cannot delay a halt."""

import sys
from collections.abc import Callable
from functools import partial

from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.graph.modes import driving_model
from mi_bci_nodes.graph.therapy import device_and_plan, log_folder
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.status import to_record
from mi_bci_nodes.nodes.support.base import spin
from mi_bci_nodes.nodes.support.eeg_consumer import EegConsumer
from mi_bci_nodes.rehab.journal import Journal
from mi_bci_nodes.rehab.trial import Trial
from mi_bci_nodes.validation.errors import InputError


class RehabRecorder(EegConsumer):
    """The driver resumes only while this listens for trials, which it does only while it saves."""

    def __init__(self) -> None:
        super().__init__("rehab_recorder")
        log_folder(self.config, None)
        self._plan, self._model = device_and_plan(self.config)[1], driving_model(self.config)[0]
        self._journal: Journal | None = None
        self._failure = ""

    def problem(self) -> str:
        return self._failure or super().problem()

    def close(self) -> None:
        if self._journal:
            self._journal.close()
            self._journal = None

    def on_montage(self, montage: Montage) -> None:
        if not self._journal and not self._failure:
            self.listen(topics.REHAB_TRIALS, partial(to_record, Trial), self._on_trial)
        self.close()
        self._journal = Journal(self.config.rehab, self._plan, self._model, montage, self.origin)
        self.get_logger().info(f"Saving to {self._journal.folder}")

    def on_chunk(self, chunk: Chunk) -> None:
        self._write(lambda journal: journal.push(chunk))

    def _on_trial(self, trial: Trial) -> None:
        self._write(lambda journal: journal.save(trial))

    def _write(self, write: Callable[[Journal], None]) -> None:
        """A full disk must not end the graph, which would strand a limb in mid-movement."""
        try:
            if self._journal:
                write(self._journal)
        except InputError as error:
            self._failure = f"Nothing more is saved. {error}"
            self.get_logger().error(self._failure)
            self.close()
            for subscription in list(self.subscriptions):
                self.destroy_subscription(subscription)


def main() -> int:
    return spin(RehabRecorder)


if __name__ == "__main__":
    sys.exit(main())
