import contextlib
import threading

import pytest

from mi_bci_nodes.console.server import Console
from mi_bci_nodes.console.settings import ConsoleSettings
from testbed.processes import free_port


@pytest.fixture
def console():
    """Each stop releases its `stops`, and is confirmed if it `confirms`."""

    def stop():
        console.stops.release()
        return console.confirms

    with contextlib.closing(Console(ConsoleSettings(port=free_port()), stop)) as console:
        console.stops, console.confirms = threading.Semaphore(0), True
        yield console
