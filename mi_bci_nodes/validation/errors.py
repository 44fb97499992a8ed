"""The one exception that users are meant to see, and how a message reaches them."""

import contextlib
import errno
import sys
from collections.abc import Iterator
from typing import TextIO

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.validation.printable import printable

BAD_INPUT = 2
"""The exit status of a command or node that has said what was wrong."""
BUG = 3
"""That of one which has met an exception that nobody expected."""


class InputError(Exception):
    """Bad input or a missing part. The message says what is wrong, where, and what to do.

    Commands and nodes print it without a traceback and exit with `BAD_INPUT`. It is raised with a
    `Cause` where the page has plain words for that.
    """

    @property
    def cause(self) -> Cause:
        """Its own, or else that of the error which it was raised from."""
        if self.args and isinstance(self.args[0], Cause):
            return self.args[0]
        origin = self.__cause__
        if isinstance(origin, InputError) and origin.cause.code is not Code.UNKNOWN:
            return origin.cause
        is_full = isinstance(origin, OSError) and origin.errno == errno.ENOSPC
        return Cause(Code.DISK_FULL if is_full else Code.UNKNOWN, detail=str(self))


@contextlib.contextmanager
def os_errors_as_input() -> Iterator[None]:
    """A full disk, or a folder that may not be read, is no bug. A closed pipe is no error."""
    try:
        yield
    except BrokenPipeError:
        raise
    except OSError as error:
        place = f"{error.filename}: " if error.filename else ""
        raise InputError(f"{place}{error.strerror or error}.") from error


def say(message: str, file: TextIO | None = None) -> None:
    """Print, by default to standard error. A full disk or a closed terminal must end no drive."""
    lines = (printable(line, 2000) for line in message.split("\n"))
    with contextlib.suppress(OSError):
        print("\n".join(lines), file=file or sys.stderr, flush=True)
