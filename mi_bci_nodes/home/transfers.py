"""A person's archive on its way to the browser, or from it."""

import contextlib
import tempfile
from collections.abc import Callable
from http import HTTPStatus
from typing import IO

from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import PlainTextResponse, Response, StreamingResponse
from starlette.types import Receive, Scope, Send

from mi_bci_nodes.home.archive import check_room, packed
from mi_bci_nodes.home.people import Person, everyone
from mi_bci_nodes.profiles.profile import profiles_folder
from mi_bci_nodes.validation.errors import InputError, os_errors_as_input


async def download(request: Request) -> Response:
    for person in everyone():
        if person.key == request.query_params.get("key"):
            return _Download(person)
    return Response(status_code=HTTPStatus.NOT_FOUND)


async def upload(take: Callable[[IO[bytes]], object], request: Request) -> Response:
    """It is received into a file without a name, of which nothing can be left."""
    length = request.headers.get("Content-Length", "")
    if request.method != "POST" or not length.isdecimal():
        return Response(status_code=HTTPStatus.LENGTH_REQUIRED)
    try:
        with os_errors_as_input():
            check_room(int(length))
            with tempfile.TemporaryFile(dir=profiles_folder()) as file:
                async for piece in request.stream():
                    await run_in_threadpool(file.write, piece)
                await run_in_threadpool(take, file)
    except InputError as error:
        return PlainTextResponse(str(error).encode(errors="replace"), HTTPStatus.CONFLICT)
    return Response()


class _Download(StreamingResponse):
    def __init__(self, person: Person) -> None:
        self._pieces = packed(person)
        super().__init__(self._pieces, media_type="application/zip")

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        try:
            await super().__call__(scope, receive, send)
        finally:  # If it was cancelled, this lets go of the person.
            with contextlib.suppress(ValueError):  # A thread is still reading, and will drop it.
                self._pieces.close()
