import pytest

from mi_bci_nodes.sim.boards.pseudo_terminal import PseudoTerminal


@pytest.fixture
def terminal(tmp_path):
    terminal = PseudoTerminal(tmp_path / "port")
    yield terminal
    terminal.close()
