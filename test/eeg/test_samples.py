import pytest

from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.validation.errors import InputError

MONTAGE = Montage(("T7", "FC4", "Channel 3"), 250.0)


def test_channels_are_found_in_the_order_asked_however_spelled():
    assert MONTAGE.rows(["channel 3", "Fc4.", "T3"]) == [2, 1, 0]


def test_every_missing_channel_is_named_beside_those_there_are():
    with pytest.raises(InputError, match=r"no channel F8, Cz\..*T7, FC4, Channel 3"):
        MONTAGE.rows(["F8", "T7", "Cz"])
