"""EEGLAB sets through MNE, continuous or in epochs, with or without an `.fdt` beside them."""

from pathlib import Path

import mne

from mi_bci_nodes.eeg.formats.raw import from_epochs, from_raw
from mi_bci_nodes.eeg.formats.source import MAX_LOADED_BYTES, Source, check_size
from mi_bci_nodes.errors import InputError


def read_eeglab(path: Path) -> Source:
    check_size(path.stat().st_size, MAX_LOADED_BYTES, "an EEGLAB set without an .fdt file")
    try:
        return from_raw(mne.io.read_raw_eeglab(path), "uV")
    except TypeError as error:
        if "trials" not in str(error):
            raise
    except (AttributeError, KeyError) as error:
        raise InputError("It is a MATLAB file, but no EEGLAB set. Export it as one.") from error
    return from_epochs(mne.read_epochs_eeglab(path), "uV")
