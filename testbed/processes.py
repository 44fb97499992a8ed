"""Starts nodes by name, or `mi-bci` in the background, and follows them."""

import contextlib
import os
import re
import signal
import socket
import subprocess
import sys
import time
from dataclasses import replace

import psutil

from mi_bci_nodes.gestures.fitting import KEPT_AS, PassedCheck
from mi_bci_nodes.launching.processes import Runner
from mi_bci_nodes.launching.programs import node

_SLOWEST_START_S = 600.0


class Graph(Runner):
    """Any nodes, with any parameters: no plan refuses them.

    If it is `checked`, the gesture node finds a passed check, as it does after a restart.
    """

    def __init__(self, names, config, folder, environment=(), namespace="", *, checked=True):
        if checked:
            started_s = time.clock_gettime(time.CLOCK_BOOTTIME) + _SLOWEST_START_S
            passed = PassedCheck(config.gestures, heard_s=started_s)
            (folder / f"{KEPT_AS}.state").write_text(passed.to_text())
        self._parameters = folder / "parameters.yaml"
        self._words = ("--ros-args", "-r", f"__ns:=/{namespace}", "--")
        config.write(self._parameters)
        super().__init__([self._node(name) for name in names], folder, dict(environment))

    def start(self, name, prefix=(), **parameters):
        self.run(self._node(name, prefix, **parameters))

    def check(self):
        """Raise the reason if a node has ended."""
        for name, process in self.processes.items():
            if process.poll() is not None:
                raise self.fates[name].failure(process.returncode)

    def _node(self, name, prefix=(), **parameters):
        program = node(name, self._parameters, parameters)
        return replace(program, arguments=self._words, prefix=tuple(prefix))


class Running:
    PROGRAM = (sys.executable, "-m", "mi_bci_nodes")

    def __init__(self, folder, *words, **environment):
        self._log = folder / f"{words[0]}.log"
        with self._log.open("wb") as log:
            self.process = subprocess.Popen(
                [*self.PROGRAM, *map(str, words)],
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                cwd=folder,
                env={**os.environ, **{name: str(value) for name, value in environment.items()}},
                # A job in the background of a script inherits an ignored SIGINT.
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            )

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.terminate()
        self.process.wait(30)
        assert "Traceback" not in self.output, self.output

    @property
    def output(self):
        return self._log.read_text()

    @property
    def url(self):
        """The console's, with its secret."""
        return self.find(r"The console is at (\S+)\n")[1]

    def find(self, pattern, timeout_s=120, meanwhile=lambda: time.sleep(0.05)):
        deadline_s = time.monotonic() + timeout_s
        while not (match := re.search(pattern, self.output)):
            assert self.process.poll() is None or re.search(pattern, self.output), self.output
            assert time.monotonic() < deadline_s, self.output
            meanwhile()
        return match

    def wait_for(self, words, *more, **options):
        self.find(re.escape(words), *more, **options)

    def children(self):
        return psutil.Process(self.process.pid).children(recursive=True)


def survivors(processes, timeout_s=10):
    alive = []
    deadline_s = time.monotonic() + timeout_s
    for process in processes:
        with contextlib.suppress(psutil.NoSuchProcess):
            while process.status() != psutil.STATUS_ZOMBIE:
                if time.monotonic() > deadline_s:
                    alive.append(process)
                    break
                time.sleep(0.05)
    return alive


def free_port():
    with socket.create_server(("127.0.0.1", 0)) as probe:
        return probe.getsockname()[1]
