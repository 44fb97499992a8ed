import pytest

from mi_bci_nodes.profiles.profile import Profile


@pytest.fixture
def profile():
    return Profile("rider1")
