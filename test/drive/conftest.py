import pytest

from mi_bci_nodes.sim.terminal import PseudoTerminal


@pytest.fixture
def terminal(tmp_path):
    terminal = PseudoTerminal(tmp_path / "port")
    yield terminal
    terminal.close()
