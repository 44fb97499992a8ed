"""Serves the page on loopback, and takes the requests that safety rule 12 allows.

An address is `/NAME` or `/KEY/NAME`. The key is this start's secret, which opens everything, or
its public id, which opens no more than having no key. Any other key comes from a page that another
program served, and is refused, so that its STOP is never confirmed by the wrong chair.
"""

import contextlib
import json
import mimetypes
import os
import re
import secrets
import socket
import threading
import time
import webbrowser
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from typing import Any, NamedTuple

from mi_bci_nodes import wording
from mi_bci_nodes.console.screen import Screen
from mi_bci_nodes.console.secret import public_id, start_secret
from mi_bci_nodes.console.settings import USUAL_PORT, ConsoleSettings
from mi_bci_nodes.reporting.policy import POLICY
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.wording.reasons import REASONS

_PAGE = Path(__file__).with_name("page")
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?")
_ADDRESS = re.compile(r"/(?:(?P<key>[0-9a-f]{12,})/)?(?P<name>.*)")
_GONE = (
    b"<p>This address belongs to a program that has ended. Open the one that the new program "
    b'printed, or <a href="/">see its state and STOP</a>.'
)
_PAGE_POLICY = "default-src 'self'; frame-ancestors 'none'"
_MOST_STREAMS = {"browser": 4, "with the secret": 16, "without it": 16}
"""A browser has six connections to a host, and a stop needs one. Further pages poll instead."""
_MOST_IDLE = 128
"""Connections that have asked for nothing yet. Beyond this the oldest is closed."""
_HEARTBEAT_S = 0.2
_DEAF_S = 2.0
"""A reader that takes nothing for this long loses its stream."""
_SHORTEST_PERIOD_S = 0.02
_MOST_BODY_BYTES = 16384
_SPEECH = {"speech.mp3": "audio/mpeg", "speech.json": "application/json"}

Form = Mapping[str, Any]
"""The JSON object that a page sent with an action."""


class Reply(NamedTuple):
    status: HTTPStatus
    body: bytes = b""
    """Why an action was refused."""


@dataclass(frozen=True)
class _Action:
    perform: Callable[[Form], bool]
    needs_secret: bool


class Console(ThreadingHTTPServer):
    """`stop` is the action that every console has. `url` holds the secret."""

    request_queue_size = 256

    def __init__(
        self, settings: ConsoleSettings, stop: Callable[[], bool], secret: str = ""
    ) -> None:
        table = json.dumps({"messages": wording.messages(), "reasons": REASONS})
        self.messages_script = f"export default {table};".encode()
        self.screen = Screen()
        self.stop = stop
        self.secret = secret or start_secret()
        self.actions: dict[str, _Action] = {}
        self.add_action("stop", lambda: self.stop(), needs_secret=False)
        self.report = ""
        """An HTML document to serve at /report."""
        self.viewers: set[object] = set()
        self.polled = False
        """Whether a page that found no free stream has ever asked for the state."""
        self.streams = {kind: threading.Semaphore(most) for kind, most in _MOST_STREAMS.items()}
        self.idle: dict[socket.socket, None] = {}
        self.closing = threading.Event()
        for port in [settings.port] if settings.port else [USUAL_PORT, 0]:
            try:
                super().__init__(("127.0.0.1", port), _Handler)
                break
            except OSError as error:
                if settings.port or not port:
                    raise InputError(
                        f"The console cannot use port {port}: {error.strerror}. "
                        "Choose another with --console-port."
                    ) from error
        self.url = f"http://127.0.0.1:{self.server_address[1]}/{self.secret}/"
        threading.Thread(target=self.serve_forever, args=[0.2], daemon=True).start()
        # With no screen, Python would start a text browser in the terminal.
        has_screen = os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"}
        if settings.open_browser and has_screen:
            threading.Thread(target=webbrowser.open, args=[self.url], daemon=True).start()

    def add_action(
        self, name: str, perform: Callable[[], bool], *, needs_secret: bool = True
    ) -> None:
        """Let the page ask for something, by `act(name)`. Only stopping may go without the secret.

        `perform` is called from a thread of the server's, and says whether it was confirmed.
        It refuses by raising `InputError`, whose message the page shows.
        """
        self.actions[name] = _Action(lambda _: perform(), needs_secret)

    def add_form(self, name: str, perform: Callable[[Form], bool]) -> None:
        """An action that takes values, by `act(name, values)`. It always needs the secret."""
        self.actions[name] = _Action(perform, needs_secret=True)

    def perform(self, name: str, body: bytes, *, has_secret: bool) -> Reply:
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

    def process_request(self, request: Any, client_address: Any) -> None:
        """Connections that are left idle must not use up the descriptors that a stop needs."""
        self.idle[request] = None
        for oldest in list(self.idle)[:-_MOST_IDLE]:
            self.idle.pop(oldest, None)
            with contextlib.suppress(OSError):
                oldest.shutdown(socket.SHUT_RDWR)
        super().process_request(request, client_address)

    def shutdown_request(self, request: Any) -> None:
        self.idle.pop(request, None)
        super().shutdown_request(request)

    def server_bind(self) -> None:
        TCPServer.server_bind(self)  # HTTPServer's own would also look the host's name up.

    def close(self) -> None:
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    server: Console
    timeout = 30.0
    """On a busy computer a browser may be slow to ask, and a page that lacks a script is dead."""
    disable_nagle_algorithm = True

    def handle(self) -> None:
        with contextlib.suppress(OSError):  # The browser went away.
            super().handle()

    def log_message(self, *_: Any, **__: Any) -> None:
        pass

    def do_GET(self) -> None:
        self._route(self._get)

    def do_POST(self) -> None:
        self._route(self._post)

    def _route(self, serve: Callable[[str, bool], None]) -> None:
        """`serve` gets the name that was asked for, and whether the secret came with it."""
        self.server.idle.pop(self.connection, None)
        secret = self.server.secret
        address = _ADDRESS.fullmatch(self.path.partition("?")[0])
        key = address and address["key"]
        has_secret = secrets.compare_digest(key or "", secret)
        if not self._is_ours():
            self._answer(HTTPStatus.FORBIDDEN)
        elif not address:
            self._answer(HTTPStatus.NOT_FOUND)
        elif has_secret or key in (None, public_id(secret)):
            serve(address["name"], has_secret)
        else:
            self._answer(HTTPStatus.GONE, _GONE, "text/html")

    def _get(self, name: str, has_secret: bool) -> None:
        console = self.server
        files = {file.name: file for file in _PAGE.iterdir()}
        if name == "events":
            self._stream(has_secret)
        elif name == "state":
            console.polled = True
            _, everything = console.screen.changes(0, 0.0, public=not has_secret)
            self._answer(HTTPStatus.OK, everything.encode(), "application/json")
        elif name.startswith("report") and not has_secret:
            self._answer(HTTPStatus.FORBIDDEN)
        elif name.startswith("report") and (report := console.document(name)):
            kind = "text/csv" if name.endswith(".csv") else "text/html"
            self._answer(HTTPStatus.OK, report, kind, POLICY)
        elif name == "messages.js":
            self._answer(HTTPStatus.OK, console.messages_script, "text/javascript")
        elif name in _SPEECH:
            speech = wording.speech_file(Path(name).suffix)
            self._answer(HTTPStatus.OK, speech.read_bytes(), _SPEECH[name])
        elif name in ("", "index.html"):
            key = console.secret if has_secret else public_id(console.secret)
            facts = f'data-key="{key}"' + " data-secret" * has_secret
            page = files["index.html"].read_bytes().replace(b'data-key=""', facts.encode())
            self._answer(HTTPStatus.OK, page, "text/html")
        elif name in files:
            kind = mimetypes.guess_type(name)[0] or "text/plain"
            self._answer(HTTPStatus.OK, files[name].read_bytes(), kind)
        else:
            self._answer(HTTPStatus.NOT_FOUND)

    def _post(self, name: str, has_secret: bool) -> None:
        length = self.headers.get("Content-Length", "0") if has_secret else "0"
        if not re.fullmatch(r"[0-9]{1,9}", length) or int(length) > _MOST_BODY_BYTES:
            self._answer(HTTPStatus.REQUEST_ENTITY_TOO_LARGE)
            return
        reply = self.server.perform(name, self.rfile.read(int(length)), has_secret=has_secret)
        self._answer(reply.status, reply.body)

    def _is_ours(self) -> bool:
        """Host catches a foreign name that resolves to loopback; the rest, a foreign page."""
        host = self.headers.get("Host", "")
        return (
            _LOOPBACK.fullmatch(host) is not None
            and self.headers.get("Origin", f"http://{host}") == f"http://{host}"
            and self.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        )

    def _stream(self, has_secret: bool) -> None:
        console = self.server
        program = "with the secret" if has_secret else "without it"
        is_browser = self.headers.get("User-Agent", "").startswith("Mozilla/")
        places = console.streams["browser" if is_browser else program]
        if not places.acquire(blocking=False):
            self._answer(HTTPStatus.TOO_MANY_REQUESTS)
            return
        console.viewers.add(self)
        try:
            # A small buffer, so that a slow browser skips frames rather than queue them.
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 65536)
            self.connection.settimeout(_DEAF_S)
            self._answer(HTTPStatus.OK, kind="text/event-stream")
            version = 0
            while not console.closing.is_set():
                version, changes = console.screen.changes(
                    version, _HEARTBEAT_S, public=not has_secret
                )
                self.wfile.write(f"data: {changes}\n\n".encode())
                time.sleep(_SHORTEST_PERIOD_S)
        finally:
            console.viewers.discard(self)
            places.release()

    def _answer(
        self,
        status: HTTPStatus,
        body: bytes = b"",
        kind: str = "text/plain",
        policy: str = _PAGE_POLICY,
    ) -> None:
        self.send_response(status)
        self.send_header("Content-Type", f"{kind}; charset=utf-8")
        self.send_header("Content-Security-Policy", policy)
        self.send_header("Cross-Origin-Resource-Policy", "same-origin")
        self.send_header("X-Content-Type-Options", "nosniff")
        self.send_header("Referrer-Policy", "no-referrer")
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(body)
