"""Serves the page on loopback. All that the page can ask for is a stop (safety rule 12)."""

import contextlib
import mimetypes
import os
import re
import socket
import threading
import time
import webbrowser
from collections.abc import Callable
from http import HTTPStatus
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import TCPServer
from typing import Any

from mi_bci_nodes.console.screen import Screen
from mi_bci_nodes.console.settings import USUAL_PORT, ConsoleSettings
from mi_bci_nodes.decoding.report import markup
from mi_bci_nodes.errors import InputError

_PAGE = Path(__file__).with_name("page")
_LOOPBACK = re.compile(r"(127\.0\.0\.1|localhost)(:\d+)?")
_PAGE_POLICY = "default-src 'self'; frame-ancestors 'none'"
_MOST_VIEWERS = 4
"""A browser has six connections to a host. With more pages open, a stop would find none free."""
_HEARTBEAT_S = 0.2
_SHORTEST_PERIOD_S = 0.02


class Console(ThreadingHTTPServer):
    """`stop` is called from a thread of the server's, and says whether the stop was confirmed."""

    request_queue_size = 64

    def __init__(self, settings: ConsoleSettings, stop: Callable[[], bool]) -> None:
        self.screen = Screen()
        self.stop = stop
        self.report = ""
        """An HTML document to serve at /report."""
        self.viewers: set[object] = set()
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
        self.url = f"http://127.0.0.1:{self.server_address[1]}/"
        threading.Thread(target=self.serve_forever, args=[0.2], daemon=True).start()
        # With no screen, Python would start a text browser in the terminal.
        has_screen = os.environ.keys() & {"DISPLAY", "WAYLAND_DISPLAY", "BROWSER"}
        if settings.open_browser and has_screen:
            threading.Thread(target=webbrowser.open, args=[self.url], daemon=True).start()

    def server_bind(self) -> None:
        TCPServer.server_bind(self)  # HTTPServer's own would also look the host's name up.

    def close(self) -> None:
        self.closing.set()
        self.shutdown()
        self.server_close()


class _Handler(BaseHTTPRequestHandler):
    server: Console
    timeout = 2.0
    disable_nagle_algorithm = True

    def handle(self) -> None:
        with contextlib.suppress(OSError):  # The browser went away.
            super().handle()

    def log_message(self, *_: Any, **__: Any) -> None:
        pass

    def do_GET(self) -> None:
        name = self.path.partition("?")[0].removeprefix("/") or "index.html"
        files = {file.name: file for file in _PAGE.iterdir()}
        if not self._is_ours():
            self._answer(HTTPStatus.FORBIDDEN)
        elif name == "events":
            self._stream()
        elif name == "report" and self.server.report:
            self._answer(HTTPStatus.OK, self.server.report.encode(), "text/html", markup.POLICY)
        elif name in files:
            kind = mimetypes.guess_type(name)[0] or "text/plain"
            self._answer(HTTPStatus.OK, files[name].read_bytes(), kind)
        else:
            self._answer(HTTPStatus.NOT_FOUND)

    def do_POST(self) -> None:
        if not self._is_ours():
            self._answer(HTTPStatus.FORBIDDEN)
        elif self.path != "/stop":
            self._answer(HTTPStatus.NOT_FOUND)
        else:
            self._answer(HTTPStatus.OK if self.server.stop() else HTTPStatus.GATEWAY_TIMEOUT)

    def _is_ours(self) -> bool:
        """Host catches a foreign name that resolves to loopback; the rest, a foreign page."""
        host = self.headers.get("Host", "")
        return (
            _LOOPBACK.fullmatch(host) is not None
            and self.headers.get("Origin", f"http://{host}") == f"http://{host}"
            and self.headers.get("Sec-Fetch-Site", "none") in ("none", "same-origin")
        )

    def _stream(self) -> None:
        console = self.server
        console.viewers.add(self)
        try:
            if len(console.viewers) > _MOST_VIEWERS:
                self._answer(HTTPStatus.TOO_MANY_REQUESTS)
                return
            # A small buffer, so that a slow browser skips frames rather than queue them.
            self.connection.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 65536)
            self._answer(HTTPStatus.OK, kind="text/event-stream")
            version = 0
            while not console.closing.is_set():
                version, changes = console.screen.changes(version, _HEARTBEAT_S)
                self.wfile.write(f"data: {changes}\n\n".encode())
                time.sleep(_SHORTEST_PERIOD_S)
        finally:
            console.viewers.discard(self)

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
        self.send_header("Cache-Control", "no-store")
        self.end_headers()
        self.wfile.write(body)
