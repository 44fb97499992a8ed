"""Holds a calibration, on a console of its own."""

import contextlib
import threading
from collections.abc import Iterator
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from mi_bci_nodes.calibration.request import CalibrationRequest
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.launching.resolve import Sources

if TYPE_CHECKING:
    from mi_bci_nodes.calibration.conclusion import Conclusion


@dataclass(frozen=True)
class Calibrating:
    sources: Sources
    request: CalibrationRequest
    """Its stream, gestures and `same_options` come from `sources`."""


@contextlib.contextmanager
def calibrated(asked: Calibrating) -> Iterator[tuple["Conclusion", int]]:
    """Yields the conclusion and the console's port, while the page still shows it."""
    from mi_bci_nodes.calibration.live import calibrate

    config = asked.sources.resolve(calibrated=False)
    request = replace(
        asked.request,
        stream=config.stream,
        gestures=config.gestures,
        same_options=asked.sources.typed,
    )
    stopped = threading.Event()

    def stop() -> bool:
        stopped.set()
        return True

    with contextlib.closing(Console(config.console, stop)) as console:
        yield calibrate(request, console, stopped), console.port
