"""A command that the home page has started, and the link to that command's own console."""

import contextlib
import http.client
import json
import os
import re
import secrets
import sys
import threading
import time
from collections.abc import Iterator, Sequence
from http import HTTPStatus
from typing import Any

from mi_bci_nodes.console.offer import Reply
from mi_bci_nodes.console.screen import Screen
from mi_bci_nodes.console.secret import SECRET_VARIABLE, public_id
from mi_bci_nodes.launching.processes import ended, start_tied
from mi_bci_nodes.validation.errors import BAD_INPUT, BUG, say

MOVING = frozenset({"practice", "drive", "therapy"})
"""The kinds in which something can move, if only in simulation."""
_SILENT_S = 0.6
_ANSWER_S = 3.0
_RETRY_S = 0.1
_GRACE_S = 30.0
"""Therapy writes its report as it ends."""
_NO_FAILURE = (0, 1, 130)


class Activity:
    """Its sections appear on `screen` until `close`. Make it in the main thread.

    Linux ends the command when the thread that started it ends, so nothing outlives the page.
    """

    def __init__(self, kind: str, words: Sequence[str], screen: Screen) -> None:
        self.kind = kind
        self.sections: dict[str, Any] = {}
        self._screen, self._words = screen, words
        self._secret = secrets.token_hex(16)
        self._port = 0
        self._error: list[str] = []
        self._is_live = self._was_live = False
        self._kill_s: float | None = None
        self._closed = threading.Event()
        self._showing = threading.Lock()
        self._output, written = os.pipe()
        with os.fdopen(written, "wb") as log:
            self._process = start_tied(
                [sys.executable, "-m", "mi_bci_nodes", *words, "--headless", "--console-port=0"],
                {**os.environ, SECRET_VARIABLE: self._secret, "PYTHONUNBUFFERED": "1"},
                log,
            )
        self._show({})
        self._reader = threading.Thread(target=self._read_output, daemon=True)
        self._reader.start()
        threading.Thread(target=self._follow, daemon=True).start()

    @property
    def is_over(self) -> bool:
        if self._kill_s is not None and time.monotonic() > self._kill_s:
            self._process.kill()
        return self._process.poll() is not None

    def act(self, name: str, body: bytes, *, has_secret: bool) -> Reply:
        """The command's console decides. It gets its secret only from whoever had the page's."""
        if not re.fullmatch(r"[a-z_]{1,40}", name):
            return Reply(HTTPStatus.NOT_FOUND)
        key = self._secret if has_secret else public_id(self._secret)
        try:
            with self._request("POST", f"/{key}/{name}", body, _ANSWER_S) as answer:
                return Reply(HTTPStatus(answer.status), answer.read())
        except (OSError, ValueError, http.client.HTTPException):
            return Reply(HTTPStatus.GATEWAY_TIMEOUT)

    def end(self) -> None:
        """As Ctrl-C does, and without waiting."""
        if self._kill_s is None:
            self._kill_s = time.monotonic() + _GRACE_S
            self._process.terminate()
            self._show({})

    def close(self) -> str:
        """Wait for its end, and take its sections away. Returns why it failed, if it did."""
        was_asked_to_end = self._kill_s is not None
        self.end()
        while not self.is_over:
            time.sleep(0.05)
        self._reader.join(1.0)
        self._closed.set()
        with self._showing:
            for name in self.sections:
                self._screen.show(name, None)
        status = self._process.returncode
        if status in _NO_FAILURE or (was_asked_to_end and status < 0):
            return ""
        if status in (BAD_INPUT, BUG) and self._error:
            return " ".join(self._error)
        return f"mi-bci {self._words[0]} {ended(status)}."

    def _read_output(self) -> None:
        """It goes on to the terminal, less the address of a console that only this page uses."""
        refusal = f"mi-bci {self._words[0]}: "
        with os.fdopen(self._output, "rb") as output:
            for line in (one.decode(errors="replace").rstrip() for one in output):
                if address := re.search(rf"//127\.0\.0\.1:(\d+)/{self._secret}/", line):
                    self._port = int(address[1])
                    continue
                say(line)
                if line.startswith(refusal) or self._error:
                    self._error.append(line.removeprefix(refusal))

    def _follow(self) -> None:
        while not self._closed.wait(_RETRY_S):
            with (
                contextlib.suppress(OSError, ValueError, http.client.HTTPException),
                self._request("GET", f"/{self._secret}/events", b"", _SILENT_S) as events,
            ):
                stale = dict.fromkeys(self.sections)  # A console that was restarted has fewer.
                for line in events:
                    if line.startswith(b"data: "):
                        self._is_live = self._was_live = True
                        self._show({**stale, **json.loads(line.removeprefix(b"data: "))})
                        stale = {}
            self._is_live = False
            self._show({})

    def _show(self, changes: dict[str, Any]) -> None:
        changes.pop("sent_s", None)
        with self._showing:
            if self._closed.is_set():
                return
            self.sections.update(changes)
            for name, content in changes.items():
                self._screen.show(name, content)
            phase = "live" if self._is_live else "lost" if self._was_live else "starting"
            state = {"kind": self.kind, "phase": phase, "ending": self._kill_s is not None}
            self._screen.show("activity", {**state, "moves": self.kind in MOVING})

    @contextlib.contextmanager
    def _request(
        self, method: str, path: str, body: bytes, timeout_s: float
    ) -> Iterator[http.client.HTTPResponse]:
        if not self._port:
            raise ConnectionError
        connection = http.client.HTTPConnection("127.0.0.1", self._port, timeout_s)
        with contextlib.closing(connection):
            connection.request(method, path, body or None)
            with connection.getresponse() as answer:
                yield answer
