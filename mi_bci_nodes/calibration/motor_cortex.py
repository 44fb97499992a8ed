"""Whether a headset can see imagined movement at all."""

from mi_bci_nodes.decoding.preprocessing.channels import motor_distance
from mi_bci_nodes.eeg.labels import is_electrode
from mi_bci_nodes.eeg.samples import Montage

_REACH = 2.3
"""In steps of the 10-10 grid. It takes in the EPOC's F3 and FC5, and nothing of a Muse."""


def covers_motor_cortex(montage: Montage) -> bool:
    """A label that names no place gets the benefit of the doubt."""
    return any(not is_electrode(one) or motor_distance(one) <= _REACH for one in montage.labels)
