"""Runs uvicorn in a thread, on loopback, so that no reader can use up what a stop needs."""

import asyncio
import socket
import threading

import uvicorn
from starlette.types import ASGIApp
from uvicorn.protocols.http.h11_impl import H11Protocol

_MOST_IDLE = 128
"""Connections that ask for nothing, or do not take their answer. Beyond this the oldest goes."""
_MOMENT_S = 0.05
_DEAF_MS = 5000
"""A reader that takes nothing for this long loses its connection."""


class WebServer:
    def __init__(self, application: ASGIApp, listener: socket.socket) -> None:
        # Each connection inherits these. With a small buffer, a slow browser skips frames.
        listener.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 65536)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_USER_TIMEOUT, _DEAF_MS)
        config = uvicorn.Config(
            application,
            http=_Connection,
            loop="asyncio",
            ws="none",
            lifespan="off",
            proxy_headers=False,
            backlog=256,
            log_config=None,
            log_level="error",
        )
        self._server = uvicorn.Server(config)
        self._thread = threading.Thread(target=self._server.run, args=[[listener]], daemon=True)
        self._thread.start()

    def close(self) -> None:
        self._server.should_exit = self._server.force_exit = True
        self._thread.join()


class _Connection(H11Protocol):
    """uvicorn's own limit would turn the newest connection away, and that may be the stop."""

    def connection_made(self, transport: asyncio.Transport) -> None:  # type: ignore[override]
        super().connection_made(transport)
        transport.set_write_buffer_limits(0)
        self.idle_from_s = self.loop.time() + _MOMENT_S  # Its request may not have been read yet.
        if len(self.connections) > _MOST_IDLE:
            self.loop.call_later(2 * _MOMENT_S, self._make_room)

    def shutdown(self) -> None:
        """An answer that is on its way gets a moment. A stream would never end."""
        self.loop.call_later(_MOMENT_S, self.transport.abort)

    def _make_room(self) -> None:
        idle = [one for one in self.connections if isinstance(one, _Connection) and one.is_idle()]
        for one in sorted(idle, key=lambda one: one.idle_from_s)[:-_MOST_IDLE]:
            one.transport.abort()

    def is_idle(self) -> bool:
        is_served = self.cycle and not self.cycle.response_complete
        return not is_served and self.idle_from_s < self.loop.time()
