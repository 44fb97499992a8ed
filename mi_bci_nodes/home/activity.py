"""A request of the home page that is being carried out, and the link to its console."""

import contextlib
import json
import pickle
import secrets
import threading
import time
from collections.abc import Callable
from http import HTTPStatus
from pathlib import Path

from mi_bci_nodes.causes import Cause
from mi_bci_nodes.console.link import HOME_VARIABLE, LOST, Link
from mi_bci_nodes.console.offer import Reply
from mi_bci_nodes.console.screen import FRAME_S, HEARTBEAT_S
from mi_bci_nodes.console.secret import SECRET_VARIABLE
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.home import worker
from mi_bci_nodes.launching.processes import Runner
from mi_bci_nodes.launching.programs import PACKAGE, Program
from mi_bci_nodes.system.atomic_files import write_atomically
from mi_bci_nodes.validation.errors import say

_MOVING = frozenset({"practice", "drive", "therapy"})
"""The kinds in which something can move, if only in simulation."""
_SILENT_S = 0.6
_ANSWER_S = 3.0
_RETRY_S = 0.1
_GRACE_S = 30.0
"""Therapy writes its report as it ends."""


class Activity:
    """Its sections appear on the home page until `close`. Make it in the main thread.

    Linux ends the worker when the thread that started it ends, so nothing outlives the page.
    """

    def __init__(self, kind: str, work: Callable[[], object], home: Console, scratch: Path) -> None:
        self.kind = kind
        self._screen, self._secret = home.screen, secrets.token_hex(16)
        self._sections: dict[str, str] = {}
        self._phase = "starting"
        self._closed = threading.Event()
        self._showing = threading.Lock()
        file = self._request = scratch / "request"
        write_atomically(file, pickle.dumps(work))
        program = Program(
            PACKAGE,
            "The session",
            arguments=(str(file),),
            environment={SECRET_VARIABLE: self._secret, HOME_VARIABLE: home.url},
            module=worker.__name__,
        )
        runner = Runner([], scratch, {"PYTHONUNBUFFERED": "1"})
        self._process, self._fate = runner.run(program), runner.fates[program.name]
        self._show({})
        threading.Thread(target=self._follow, daemon=True).start()

    @property
    def is_over(self) -> bool:
        return self._process.poll() is not None

    @property
    def leaves_a_limb_out(self) -> bool:
        therapy = json.loads(self._sections.get("therapy", "null"))
        return bool(therapy and not therapy["at_rest"])

    def act(self, name: str, body: bytes = b"", has_secret: bool = False) -> Reply:
        """Its own console decides, and is told whether the page had the secret."""
        try:
            with contextlib.closing(Link(self._secret, _ANSWER_S)) as link:
                return Reply(*link.call("perform", name, body, has_secret))
        except LOST:
            return Reply(HTTPStatus.GATEWAY_TIMEOUT)

    def end(self) -> None:
        """As Ctrl-C does, and without waiting."""
        self._process.ask_to_end(_GRACE_S)
        self._show({})

    def close(self) -> Cause | None:
        """Wait for its end, and take its sections away. Returns why it failed, if it did."""
        was_asked_to_end = self._process.is_ending
        self.end()
        status = self._process.wait_for_end()
        self._request.unlink(missing_ok=True)
        with self._showing:
            self._closed.set()
            for name in self._sections:
                self._screen.show(name, None)
        if not status or (was_asked_to_end and status < 0):
            return None
        error = self._fate.failure(status)
        say(str(error))
        return error.cause

    def _follow(self) -> None:
        while not self._closed.wait(_RETRY_S):
            with (
                contextlib.suppress(*LOST),
                contextlib.closing(Link(self._secret, _SILENT_S)) as link,
            ):
                version, stale = 0, dict.fromkeys(self._sections, "null")  # It may have restarted.
                while True:
                    version, changes = link.call("changes", version, HEARTBEAT_S)
                    self._phase = "live"
                    self._show(stale | changes)
                    stale = {}
                    time.sleep(FRAME_S)
            if self._phase == "live":
                self._phase = "lost"
                self._show({})

    def _show(self, changes: dict[str, str]) -> None:
        with self._showing:
            if self._closed.is_set():
                return
            self._sections = self._sections | changes
            for name, text in changes.items():
                self._screen.show_json(name, text)
            state = {"kind": self.kind, "phase": self._phase, "ending": self._process.is_ending}
            self._screen.show("activity", {**state, "moves": self.kind in _MOVING})
