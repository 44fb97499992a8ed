"""Runs each node in a process of its own, and leaves none behind."""

import contextlib
import ctypes
import importlib.util
import math
import os
import signal
import socket
import subprocess
import sys
import time
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import IO

from mi_bci_nodes.console.secret import SECRET_VARIABLE, start_secret
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.launching.domain import DECIDING_NODES, claim_topics
from mi_bci_nodes.launching.restart_state import STATE_FOLDER
from mi_bci_nodes.launching.restarts import Restarts
from mi_bci_nodes.system.signals import ENDING_SIGNALS as ENDING_SIGNALS
from mi_bci_nodes.system.signals import ended_like_ctrl_c as ended_like_ctrl_c
from mi_bci_nodes.system.signals import signals_deferred, signals_handled
from mi_bci_nodes.system.tracebacks import report_bug
from mi_bci_nodes.validation.errors import BAD_INPUT, InputError, say

ERROR_FILE = "MI_BCI_ERROR_FILE"
"""Where a node leaves the message of an `InputError`, or a traceback, for whoever started it."""
_GRACE_S = 3.0
_SET_PARENT_DEATH_SIGNAL = 1


def has_ros() -> bool:
    return importlib.util.find_spec("rclpy") is not None


def node_module(name: str) -> str:
    """A node's module has the name of its executable, and is in one of the folders of `nodes`."""
    nodes = Path(__file__).parents[1] / "nodes"
    (path,) = [*nodes.glob(f"*/{name}.py"), *nodes.glob(f"*/{name}/")]
    return f"mi_bci_nodes.nodes.{path.parent.name}.{name}"


def require_ros() -> None:
    if not has_ros():
        raise InputError(
            "ROS 2 was not found. Source an installation of it, or on x86-64 Linux install this "
            "package with its `standalone` extra."
        )


class Graph:
    """A context manager. Enter it from the main thread."""

    def __init__(
        self,
        names: Sequence[str],
        config: Config,
        folder: Path,
        environment: Mapping[str, str] | None = None,
        ros_arguments: Sequence[str] = (),
    ) -> None:
        self._names = names
        self._folder = folder
        self._environment = dict(environment or {})
        config.write(folder / "parameters.yaml")
        self._arguments = ["--params-file", str(folder / "parameters.yaml"), *ros_arguments]
        self.processes: dict[str, subprocess.Popen[bytes]] = {}
        self._prefixes: dict[str, Sequence[str]] = {}
        self._restarts: dict[str, Restarts] = {}
        self._restart_s: dict[str, float] = {}
        self._claim: socket.socket | None = None

    def __enter__(self) -> "Graph":
        try:
            self._claim_topics(self._names)
            for name in self._names:
                self.start(name)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        # Simulated hardware goes last, or the other nodes would report its loss as a fault.
        with signals_handled(signal.SIG_IGN):
            last = {name for name in self.processes if ".simulation." in node_module(name)}
            end_all([process for name, process in self.processes.items() if name not in last])
            end_all([self.processes[name] for name in last])
        if self._claim:
            self._claim.close()

    def _claim_topics(self, names: Sequence[str]) -> None:
        if DECIDING_NODES.intersection(names) and not self._claim:
            renames = [word for word in self._arguments if word.startswith("__ns:=")]
            namespace = renames[0].removeprefix("__ns:=") if renames else ""
            self._claim = claim_topics({**os.environ, **self._environment}, namespace)

    def start(self, name: str, prefix: Sequence[str] = ()) -> None:
        """`prefix` is a command to run the node under, as in `ros2 run`."""
        module = node_module(name)
        with signals_deferred():  # Python ignores a Ctrl-C that comes in a fork's handlers.
            self.processes[name] = start_tied(
                [*prefix, sys.executable, "-m", module, "--ros-args", *self._arguments],
                {
                    "RCUTILS_CONSOLE_OUTPUT_FORMAT": "[{name}] {message}",
                    **os.environ,
                    **self._environment,
                    **node_environment(self._folder, name),
                },
            )
        self._prefixes[name] = prefix
        self._restarts.setdefault(name, Restarts(name, time.monotonic()))
        self._restart_s.pop(name, None)

    def check(self) -> None:
        """Raise the reason if a node has ended."""
        for name, process in self.processes.items():
            if process.poll() is not None:
                raise self._failure(name)

    def supervise(self) -> None:
        """Start again each node that has ended, or raise why it cannot be. Call this often."""
        now_s = time.monotonic()
        for name, process in list(self.processes.items()):
            status = process.poll()
            if status is None:
                continue
            if name not in self._restart_s:
                delay_s = self._restarts[name].delay_s(status, now_s)
                if math.isinf(delay_s):
                    raise self._failure(name)
                self._restart_s[name] = now_s + delay_s
                words = last_words(self._folder, name, status)
                say(f"{restart_notice(name, status, delay_s)} {words}".strip())
            if now_s >= self._restart_s[name]:
                with contextlib.suppress(OSError):  # Out of memory, say. The next call tries again.
                    self.start(name, self._prefixes[name])

    def _failure(self, name: str) -> InputError:
        status = self.processes[name].returncode
        words = last_words(self._folder, name, status)
        if words and status == BAD_INPUT:
            return InputError(words)
        ending = f"The node {name} {ended(status)}, so all motion was stopped."
        return InputError(f"{ending} {words}".strip())


class _Process(subprocess.Popen[bytes]):
    def poll(self) -> int | None:
        """Ctrl-C within Popen's own can leave its lock held, and `wait` then never returns."""
        with signals_deferred():
            return super().poll()


def start_tied(
    command: Sequence[str], environment: Mapping[str, str], log: IO[bytes] | None = None
) -> subprocess.Popen[bytes]:
    """A process that ends when this one does."""
    return _Process(
        command,
        env=environment,
        stdin=subprocess.DEVNULL,
        stdout=log,
        stderr=log,
        preexec_fn=_die_with_parent,
    )


def end_all(processes: Sequence[subprocess.Popen[bytes]]) -> None:
    with signals_handled(signal.SIG_IGN):  # A second Ctrl-C must not cut this short.
        for process in processes:
            process.terminate()  # On SIGINT, one that is still loading prints a traceback.
            process.send_signal(signal.SIGCONT)
        deadline_s = time.monotonic() + _GRACE_S
        for process in processes:
            try:
                process.wait(max(0.0, deadline_s - time.monotonic()))
            except subprocess.TimeoutExpired:
                process.kill()
                process.wait()


def restart_notice(name: str, status: int, delay_s: float) -> str:
    return f"The node {name} {ended(status)}, and is started again in {delay_s:g} s."


def last_words(folder: Path, name: str, status: int) -> str:
    """What a node that has ended refused, or where its traceback is now kept. Else empty."""
    note = folder / f"{name}.error"
    text = note.read_text(encoding="utf-8", errors="replace") if note.is_file() else ""
    note.unlink(missing_ok=True)  # Or it would be taken for those of the next process.
    return f"It crashed or hung: {report_bug(text)}" if text and status != BAD_INPUT else text


def node_environment(folder: Path, name: str) -> dict[str, str]:
    """What a node learns from whoever starts it, beside its parameters."""
    return {
        ERROR_FILE: str(folder / f"{name}.error"),
        STATE_FOLDER: str(folder),
        SECRET_VARIABLE: start_secret(),
    }


def ended(status: int) -> str:
    names = {-number.value: number.name for number in signal.Signals}
    return f"ended by {names[status]}" if status in names else f"ended with status {status}"


def _die_with_parent() -> None:
    """Even when the parent is killed outright. Its own group keeps the terminal's Ctrl-C away."""
    os.setpgid(0, 0)
    signal.signal(signal.SIGTTOU, signal.SIG_IGN)
    if sys.platform == "linux":
        ctypes.CDLL(None).prctl(_SET_PARENT_DEATH_SIGNAL, signal.SIGTERM)
