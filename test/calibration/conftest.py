import pytest

from mi_bci_nodes.profiles.profile import Profile


@pytest.fixture(autouse=True)
def profile(monkeypatch, tmp_path):
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path / "data"))
    return Profile("rider1")
