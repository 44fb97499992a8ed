"""A console that the home page has started serves no page: the home page calls it instead.

Each call is a method of its `Offer`, over a local socket that only this user's programs can use.
"""

import contextlib
import os
import pickle
import socket
import struct
import threading
from socketserver import StreamRequestHandler, ThreadingUnixStreamServer
from typing import Any

from mi_bci_nodes.console.offer import Offer
from mi_bci_nodes.console.secret import public_id

HOME_VARIABLE = "MI_BCI_HOME_PAGE"
"""The home page's address, for all that it starts."""
LOST = (OSError, EOFError, pickle.UnpicklingError)
"""What a call raises if the other end is not there, or is late."""


class LinkServer(ThreadingUnixStreamServer):
    """Each link has a thread of its own, so a stop waits for no other call."""

    daemon_threads = True
    request_queue_size = 256

    def __init__(self, offer: Offer, secret: str) -> None:
        super().__init__(_address(secret), _Answerer)
        self.methods: dict[str, Any] = {"changes": offer.screen.changes, "perform": offer.perform}
        threading.Thread(target=self.serve_forever, args=[0.2], daemon=True).start()

    def verify_request(self, request: Any, _: Any) -> bool:
        return _is_this_users(request)

    def close(self) -> None:
        self.shutdown()
        self.server_close()


class _Answerer(StreamRequestHandler):
    server: LinkServer

    def handle(self) -> None:
        with contextlib.suppress(*LOST):
            while True:
                method, *arguments = pickle.load(self.rfile)
                self.wfile.write(pickle.dumps(self.server.methods[method](*arguments)))


class Link:
    """The home page's end. Close it after use."""

    def __init__(self, secret: str, timeout_s: float) -> None:
        with socket.socket(socket.AF_UNIX) as connection:
            connection.settimeout(timeout_s)
            connection.connect(_address(secret))
            if not _is_this_users(connection):
                raise ConnectionRefusedError
            self._stream = connection.makefile("rwb")  # It keeps the connection open.

    def call(self, method: str, *arguments: object) -> Any:
        pickle.dump((method, *arguments), self._stream)
        self._stream.flush()
        return pickle.load(self._stream)

    def close(self) -> None:
        self._stream.close()


def _address(secret: str) -> str:
    return f"\0mi-bci-console-{public_id(secret)}"


def _is_this_users(connection: socket.socket) -> bool:
    peer = connection.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, struct.calcsize("iII"))
    _process, user, _group = struct.unpack("iII", peer)
    return bool(user == os.geteuid())
