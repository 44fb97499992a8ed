import pytest

from mi_bci_nodes.decoding.preprocessing.frontend import FrontEnd
from mi_bci_nodes.decoding.spec import FrontEndSpec
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.eeg.sockets import has_socket_labels, socket_sites
from mi_bci_nodes.validation.errors import InputError


def cap(size):
    return tuple(f"{'ABCDEFGH'[row // 32]}{row % 32 + 1}" for row in range(size))


@pytest.mark.parametrize(
    ("size", "left", "right"), [(32, "A8", "A23"), (64, "A13", "B18"), (128, "D19", "B22")]
)
def test_the_motor_sites_are_found_on_each_cap(size, left, right):
    sites = socket_sites(cap(size))
    assert has_socket_labels((*cap(size), "EXG1"))
    assert (sites[left], sites[right]) == ("C3", "C4")


@pytest.mark.parametrize("labels", [cap(96), ("C3", "B22", "D19")])
def test_a_part_of_a_cap_is_not_guessed_at(labels):
    assert has_socket_labels(labels)
    assert socket_sites(labels) == {}


@pytest.mark.parametrize(
    "labels",
    [("C3", "C4", "F8", "A1", "A2"), [f"E{n}" for n in range(1, 33)], ("C3", "Cz", "D1", "D2")],
)
def test_other_names_are_no_sockets(labels):
    assert not has_socket_labels(labels)


def test_a_decoder_of_sites_is_not_fed_from_sockets_of_the_same_name():
    montage = Montage(cap(128), 128.0)
    assert FrontEnd(FrontEndSpec(("D19", "C2"), 128.0, 1.0, ((8, 30),)), montage).labels
    with pytest.raises(InputError, match="C3 is socket D19"):
        FrontEnd(FrontEndSpec(("C3", "C4"), 128.0, 1.0, ((8, 30),)), montage)
