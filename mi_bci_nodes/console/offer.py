"""What a console shows, and what a page may ask of it, however that page is reached."""

import json
from collections.abc import Awaitable, Callable, Mapping
from http import HTTPStatus
from typing import TYPE_CHECKING, Any, NamedTuple

from mi_bci_nodes.console.screen import Screen
from mi_bci_nodes.validation.errors import InputError

if TYPE_CHECKING:
    from starlette.requests import Request
    from starlette.responses import Response

Form = Mapping[str, Any]
"""The JSON object that a page sent with an action."""


class Reply(NamedTuple):
    status: HTTPStatus
    body: bytes = b""
    """Why an action was refused."""


class _Action(NamedTuple):
    perform: Callable[[Form], bool]
    needs_secret: bool


class Offer:
    """`stop` is the action that every console has."""

    def __init__(self, stop: Callable[[], bool]) -> None:
        self.screen = Screen()
        self.report = ""
        """An HTML document to serve at /report."""
        self.actions: dict[str, _Action] = {}
        self.transfers: dict[str, Callable[[Request], Awaitable[Response]]] = {}
        """Addresses that send or take a file of any size. They always need the secret."""
        self.add_action("stop", stop, needs_secret=False)

    def add_action(
        self, name: str, perform: Callable[[], bool], *, needs_secret: bool = True
    ) -> None:
        """Let the page ask for something, by `act(name)`. Only stopping may go without the secret.

        `perform` is called in a thread of its own, and says whether it was confirmed.
        It refuses by raising `InputError`, which the page shows.
        """
        self.actions[name] = _Action(lambda _: perform(), needs_secret)

    def tell_of_pages(self, on_showing: Callable[[], None]) -> None:
        """Called again and again while a page shows the cues.

        That needs no secret, since all that can come of it is a stop when it ceases.
        """

        def showing() -> bool:
            on_showing()
            return True

        self.add_action("showing", showing, needs_secret=False)

    def add_form(self, name: str, perform: Callable[[Form], bool]) -> None:
        """An action that takes values, by `act(name, values)`. It always needs the secret."""
        self.actions[name] = _Action(perform, needs_secret=True)

    def perform(self, name: str, body: bytes, has_secret: bool) -> Reply:
        action = self.actions.get(name)
        if not action:
            return Reply(HTTPStatus.NOT_FOUND)
        if action.needs_secret and not has_secret:
            return Reply(HTTPStatus.FORBIDDEN)
        try:
            form = json.loads(body) if body and action.needs_secret else {}
        except (ValueError, RecursionError):
            form = None
        if not isinstance(form, dict):
            return Reply(HTTPStatus.BAD_REQUEST)
        try:
            return Reply(HTTPStatus.OK if action.perform(form) else HTTPStatus.GATEWAY_TIMEOUT)
        except InputError as error:
            return Reply(HTTPStatus.CONFLICT, str(error).encode(errors="replace"))

    def document(self, name: str) -> bytes:
        """What is at an address that begins with `report`. Empty if there is nothing."""
        return self.report.encode() if name == "report" else b""
