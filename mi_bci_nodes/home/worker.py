"""The process in which the home page has one activity carried out. Its argument is that file."""

import pickle
import sys
from pathlib import Path

from mi_bci_nodes.launching.endings import leaving_word
from mi_bci_nodes.system.signals import ended_like_ctrl_c, signals_deferred
from mi_bci_nodes.validation.errors import os_errors_as_input


def _work() -> None:
    with ended_like_ctrl_c(), os_errors_as_input():
        request = Path(sys.argv[1])
        with signals_deferred():  # It imports the activity.
            work = pickle.loads(request.read_bytes())
        request.unlink()  # It names a person.
        work()


def main() -> int:
    return leaving_word(_work)
