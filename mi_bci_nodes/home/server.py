"""The console of the home page. What it does not do itself, it passes to the activity."""

from http import HTTPStatus

from mi_bci_nodes.console.offer import Reply
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.console.settings import ConsoleSettings
from mi_bci_nodes.home.activity import Activity
from mi_bci_nodes.home.documents import document_at

_WITHOUT_SECRET = ("stop", "park", "showing")


class HomeServer(Console):
    """A stop is passed on by the thread that received it, and waits for nothing else here."""

    def __init__(self, settings: ConsoleSettings) -> None:
        self.activity: Activity | None = None
        super().__init__(settings, self._stop)
        self.show_idle()

    def show_idle(self) -> None:
        self.activity = None
        self.screen.show("activity", {"kind": ""})

    def perform(self, name: str, body: bytes, has_secret: bool) -> Reply:
        if not has_secret and name not in _WITHOUT_SECRET:
            return Reply(HTTPStatus.FORBIDDEN)
        activity = self.activity
        if name in self.actions or not activity:
            return super().perform(name, body, has_secret)
        return activity.act(name, body, has_secret)

    def document(self, name: str) -> bytes:
        return document_at(name)

    def _stop(self) -> bool:
        """With nothing running it confirms nothing, since the stop may be meant for another."""
        activity = self.activity
        if activity and activity.kind == "calibrate":
            activity.end()
            return True
        return activity is not None and activity.act("stop").status == HTTPStatus.OK
