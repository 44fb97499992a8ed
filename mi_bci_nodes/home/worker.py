"""The process in which the home page has one request carried out. Its argument is that file."""

import pickle
import sys
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from mi_bci_nodes.activities.calibration import Calibrating, calibrated
from mi_bci_nodes.activities.monitor import Monitoring, show_headset
from mi_bci_nodes.launching.drive import Drive
from mi_bci_nodes.launching.endings import leaving_word
from mi_bci_nodes.launching.simulation import Practice
from mi_bci_nodes.launching.therapy import Therapy
from mi_bci_nodes.system.signals import ended_like_ctrl_c
from mi_bci_nodes.validation.errors import os_errors_as_input, say

if TYPE_CHECKING:
    from mi_bci_nodes.sim.riders.rider_data import RiderData

Request = Monitoring | Calibrating | Practice | Drive | Therapy
QUICK_DECODER = "tangent"
"""For a simulated person, whom nobody wants to wait for."""


def carry_out(request: Request) -> None:
    """Each loads only what it needs, so that it starts soon."""
    with ended_like_ctrl_c(), os_errors_as_input():
        match request:
            case Monitoring():
                show_headset(request)
            case Calibrating():
                with calibrated(request):
                    pass
            case Practice():
                from mi_bci_nodes.activities.practice import practise

                practise(request)
            case Drive():
                from mi_bci_nodes.activities.drive import drive

                drive(request)
            case Therapy():
                from mi_bci_nodes.activities.therapy import hold_session

                hold_session(request, _simulated_patient)


def _simulated_patient() -> "RiderData":
    from mi_bci_nodes.decoding.options import TrainOptions
    from mi_bci_nodes.sim.riders.rider_data import make_rider_data

    return make_rider_data([], [], TrainOptions(QUICK_DECODER), say)


if __name__ == "__main__":
    sys.exit(leaving_word(partial(carry_out, pickle.loads(Path(sys.argv[1]).read_bytes()))))
