"""Tells `rehab_driver` of the page's hold-to-run buttons."""

import time
from dataclasses import replace
from functools import partial

from mi_bci_nodes.console.server import Console
from mi_bci_nodes.nodes.messages.status import from_record
from mi_bci_nodes.nodes.support.base import BciNode
from mi_bci_nodes.nodes.topics import REHAB_HOLD
from mi_bci_nodes.therapy.hold_to_run import Hold, HoldAction


def offer_therapy_buttons(node: BciNode, console: Console) -> None:
    """Every button needs the console's secret (safety rule 12)."""
    buttons = _HoldButtons(node)
    for action in HoldAction:
        console.add_action(f"press_{action.value}", partial(buttons.press, action))
    console.add_action("hold", partial(buttons.send, held=True))
    console.add_action("release", partial(buttons.send, held=False))


class _HoldButtons:
    """It sends one message for each request and repeats none, so a silent page holds nothing."""

    def __init__(self, node: BciNode) -> None:
        self._holds = node.publisher(REHAB_HOLD)
        self._hold: Hold | None = None

    def press(self, action: HoldAction) -> bool:
        self._hold = Hold(action, time.monotonic_ns(), True, 0.0)
        return self.send(held=True)

    def send(self, *, held: bool) -> bool:
        if not self._hold:
            return False
        hold = replace(self._hold, held=held, time_s=time.monotonic())
        self._holds.publish(from_record(hold, "console", hold.action.value, True))
        return True
