"""Holds a calibration, on a console of its own."""

import contextlib
import threading
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

from mi_bci_nodes.activities.practice import practise
from mi_bci_nodes.calibration.request import CalibrationRequest
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.launching.resolve import Sources
from mi_bci_nodes.launching.simulation import Practice

if TYPE_CHECKING:
    from mi_bci_nodes.calibration.conclusion import Conclusion


def hold_calibration(
    asked: CalibrationRequest, sources: Sources, wants_practice: Callable[[], bool] = lambda: False
) -> "Conclusion":
    """`wants_practice` is asked while the page still shows the conclusion."""
    from mi_bci_nodes.calibration.live import calibrate

    config = sources.resolve(calibrated=False)
    request = replace(
        asked, stream=config.stream, gestures=config.gestures, electrodes=sources.electrodes
    )
    stopped = threading.Event()

    def stop() -> bool:
        stopped.set()
        return True

    with contextlib.closing(Console(config.console, stop)) as console:
        conclusion = calibrate(replace(request, same_options=sources.typed), console, stopped)
        wanted = wants_practice()
    if wanted:
        same_page = {"console.port": console.port, "console.open_browser": False}
        practise(Practice(sources.with_options(same_page), simulate=asked.simulate))
    return conclusion
