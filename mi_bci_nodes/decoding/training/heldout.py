"""What a decoder made of calibration data that it had not learnt from."""

from dataclasses import dataclass

from mi_bci_nodes.eeg.samples import Array, Indices


@dataclass(frozen=True, eq=False)
class HeldOut:
    """Every live window, in time order."""

    classes: tuple[str, ...]
    probabilities: Array
    """Windows × classes."""
    end_s: Array
    """From the start of the window's recording."""
    labels: Indices
    """The class of the trial or rest that the window ends in, or -1 between them."""
    trials: Indices
    """The number of that trial or rest, or -1."""
    recordings: Indices
