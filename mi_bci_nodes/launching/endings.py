"""What follows when a program ends, under `mi-bci` and `ros2 launch` alike (safety rule 8)."""

import contextlib
import faulthandler
import json
import math
import os
import re
import signal
import sys
import time
import traceback
from collections.abc import Callable
from pathlib import Path
from typing import TextIO

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.console.secret import SECRET_VARIABLE, start_secret
from mi_bci_nodes.launching.programs import PACKAGE, Program, Role
from mi_bci_nodes.launching.restart_state import STATE_FOLDER
from mi_bci_nodes.launching.restarts import Restarts
from mi_bci_nodes.system.tracebacks import report_bug
from mi_bci_nodes.validation.errors import BAD_INPUT, BUG, InputError, say

_ERROR_FILE = "MI_BCI_ERROR_FILE"
"""Where a program of ours leaves its refusal, or a traceback, for whoever started it."""
_ROOM_BYTES = 4096
_CRASHES = (-signal.SIGSEGV, -signal.SIGABRT)


class Fate:
    """That of one program, which is about to be started for the first time."""

    def __init__(self, program: Program, folder: Path) -> None:
        self.program, self._folder = program, folder
        self.error_file = folder / f"{program.name}.error"
        self._restarts = Restarts(program.name, time.monotonic())

    def environment(self) -> dict[str, str]:
        """What the program learns from whoever starts it, beside its parameters."""
        return {
            _ERROR_FILE: str(self.error_file),
            STATE_FOLDER: str(self._folder),
            SECRET_VARIABLE: start_secret(),
            **self.program.environment,
        }

    def after_end(self, status: int) -> tuple[float, str]:
        """When to start it again, if ever, and what to tell the user. Or raises why all must end.

        A window that was closed stays closed.
        """
        program, delay_s = self.program, math.inf
        is_extra = program.role is Role.EXTRA
        if program.is_own_node or (is_extra and program.parameters is not None and status < 0):
            delay_s = self._restarts.delay_s(status, time.monotonic())
        if math.isfinite(delay_s):
            return delay_s, self._account(status, f"and is started again in {delay_s:g} s")
        if program.role is Role.VITAL or (status and not is_extra):
            raise self.failure(status)
        return delay_s, self._account(status, "and the rest goes on") if status else ""

    def failure(self, status: int) -> InputError:
        if status == BAD_INPUT and self.program.package == PACKAGE:
            with contextlib.suppress(ValueError):
                return _refusal(self._take_error_file())
        return InputError(self._account(status, "so all motion was stopped"))

    def _account(self, status: int, consequence: str) -> str:
        program, words = self.program, self._take_error_file()
        name = f"The node {program.name}" if program.is_own_node else program.name
        ending = f"{name} {ended(status)}, {consequence}."
        if program.package != PACKAGE:
            advice = program.crash_advice if status in _CRASHES else ""
            return f"{_telling_lines(words)}{ending} {advice}".strip()
        try:
            return f"{ending} {_refusal(words)}"
        except ValueError:
            return f"{ending} It crashed or hung: {report_bug(words)}" if words else ending

    def _take_error_file(self) -> str:
        note = self.error_file
        text = note.read_text(encoding="utf-8", errors="replace") if note.is_file() else ""
        note.unlink(missing_ok=True)  # Or it would be taken for that of the next process.
        return text.rstrip("\0")


def leaving_word(work: Callable[[], None]) -> int:
    """The other end of a `Fate`: runs a program of ours, and returns its exit status."""
    note = None
    with contextlib.suppress(KeyError, OSError):
        note = Path(os.environ[_ERROR_FILE]).open("w", encoding="utf-8", errors="replace")  # noqa: SIM115
        os.posix_fallocate(note.fileno(), 0, _ROOM_BYTES)  # The cause may be a full disk.
    # A crash in C, or the alarm of a node that hangs, leaves its traceback there too.
    faulthandler.enable(note or sys.stderr)
    faulthandler.register(signal.SIGALRM, note or sys.stderr, chain=True)
    try:
        work()
    except KeyboardInterrupt:
        pass
    except InputError as error:
        cause = error.cause
        text = json.dumps([str(error), cause.code.value, cause.subject, cause.detail])
        if not _leave(text, note):
            say(str(error))
        return BAD_INPUT
    except Exception:
        text = traceback.format_exc()
        say(text.rstrip() if _leave(text, note) else text + report_bug(text))
        return BUG
    return 0


def _leave(text: str, note: TextIO | None) -> bool:
    """Returns whether it could be."""
    if note:
        with contextlib.suppress(OSError):
            print(text, end="", file=note, flush=True)
            return True
    return False


def _refusal(text: str) -> InputError:
    """The one that `leaving_word` left. Any other text is a `ValueError`."""
    message, code, subject, detail = json.loads(text)
    error = InputError(message)
    error.__cause__ = InputError(Cause(Code(code), subject, detail))
    return error


def ended(status: int) -> str:
    names = {-number.value: number.name for number in signal.Signals}
    return f"ended by {names[status]}" if status in names else f"ended with status {status}"


def _telling_lines(output: str) -> str:
    """The last of Gazebo's, less a stack trace and a warning of an element that works anyway."""
    lines = re.sub(r"\x1b\[[\d;]*m", "", output).splitlines()
    telling = [one for one in lines if one.strip() and not re.match("#|.*gz_frame_id", one)]
    return "".join(f"{line}\n" for line in telling[-5:])
