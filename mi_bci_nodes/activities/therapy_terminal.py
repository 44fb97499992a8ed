"""The therapist's terminal: runs the live graph, says how it stands, and takes their choices."""

import os
import select
import sys
import time

from mi_bci_nodes.causes import sentence
from mi_bci_nodes.launching.plan import Plan
from mi_bci_nodes.launching.processes import Runner
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.clients.client_node import client_node
from mi_bci_nodes.nodes.clients.rehab import RehabClient
from mi_bci_nodes.therapy.status import Phase, TherapyStatus
from mi_bci_nodes.validation.errors import InputError, say

_KEYS = "Type g to go on, r to return the limb to rest, or q to end, then Enter. Enter alone halts."
_CHECK_KEYS = (
    "Check today's range first, on the page or here: each c moves a joint slowly outwards by 5°, "
    "Enter halts it, s sets its limit there, and r returns it."
)
_SERVICES = {
    "g": topics.RESUME_SERVICE,
    "r": topics.RETURN_SERVICE,
    "c": topics.CHECK_RANGE_SERVICE,
    "s": topics.SET_LIMIT_SERVICE,
    "z": topics.CONFIRM_ZERO_SERVICE,
}
_DEMO_PATIENCE_S = 120.0


def attend(planned: Plan) -> bool:
    """Until the plan is done, or the therapist ends it. Returns whether that was by Ctrl-C."""
    with (
        planned.reserved() as plan,
        client_node("rehab_client", plan.domain) as node,
        Runner(plan.programs(), plan.folder, plan.environment) as graph,
    ):
        client = RehabClient(node, [topics.STOP_SERVICE, *_SERVICES.values()])
        terminal = _Terminal(client, graph, demo=plan.config.graph.simulation)
        _print(f"{_KEYS}\n{_CHECK_KEYS}")
        try:
            terminal.run()
        except KeyboardInterrupt:
            return True
    return False


class _Terminal:
    def __init__(self, client: RehabClient, graph: Runner, *, demo: bool) -> None:
        self._client, self._graph, self._demo = client, graph, demo
        self._said = TherapyStatus()
        self._keyboard = _Keyboard()
        self._ending = self._warned = False
        self._well_s = time.monotonic()

    def run(self) -> None:
        while not self._ending and self._client.status.phase is not Phase.DONE:
            self._client.node.wait_for_news(0.02)
            self._say(self._client.status)
            self._check(self._client.status)
            for line in self._keyboard.lines():
                self._obey(line.strip().lower())

    def _obey(self, word: str) -> None:
        """Anything that is not understood halts."""
        if word == "q" and self._client.status.at_rest:
            self._ending = True
            return
        self._client.call(_SERVICES.get(word, topics.STOP_SERVICE), _print)
        if word == "q":
            _print("The limb is not at rest. Type r first, or press Ctrl-C to leave it there.")

    def _say(self, status: TherapyStatus) -> None:
        said, self._said = self._said, status
        if status.phase is Phase.MOVING and said.phase is not Phase.MOVING:
            _print(f"Moving: {status.cue.replace('_', ' ')}.")
        if status.phase is Phase.CHECKING and said.phase is not Phase.CHECKING:
            _print(f"Checking {status.check_joint}, up to {status.check_deg:g}°. Enter halts it.")
        if status.trials != said.trials:
            _print(f"Trial {status.trials} of {status.planned}. Movements: {status.movements}.")
        is_news = (status.fault, status.phase) != (said.fault, said.phase)
        if status.phase is Phase.HALTED and is_news:
            _print(f"Not ready. {sentence(status.fault)}" if status.fault else f"Ready. {_KEYS}")
        prompt, before = (one.asking.prompt if one.asking else None for one in (status, said))
        if prompt not in (None, before, status.fault):
            _print(sentence(prompt))

    def _check(self, status: TherapyStatus) -> None:
        """A node that cannot be restarted ends the graph, but not while the limb can be rescued."""
        if status.is_well:
            self._well_s = time.monotonic()
        elif self._demo and time.monotonic() - self._well_s > _DEMO_PATIENCE_S:
            raise InputError(f"The demo cannot go on. {sentence(status.fault)}")
        try:
            self._graph.supervise()
        except InputError as error:
            if status.at_rest or self._graph.processes["rehab_driver"].poll() is not None:
                raise
            if not self._warned:
                self._warned = True
                self._client.call(topics.STOP_SERVICE, _print)
                _print(f"{error} Type r to return the limb to rest.")


class _Keyboard:
    """Never waits. Without a keyboard, the services remain."""

    def __init__(self) -> None:
        self._typed = b""
        self._open = sys.stdin is not None

    def lines(self) -> list[str]:
        if self._open and not _in_background() and select.select([0], [], [], 0)[0]:
            try:
                more = os.read(0, 1024)
            except OSError:
                more = b""
            self._typed, self._open = self._typed + more, bool(more)
        *lines, self._typed = self._typed.split(b"\n")
        return [line.decode(errors="replace") for line in lines]


def _in_background() -> bool:
    """Reading the terminal from there would suspend this process."""
    try:
        return os.tcgetpgrp(0) != os.getpgrp()
    except OSError:
        return False


def _print(line: str) -> None:
    say(line, sys.stdout)
