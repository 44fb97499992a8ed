import os

from mi_bci_nodes.sim.boards.pseudo_terminal import PseudoTerminal


def test_every_byte_passes_unchanged_and_an_unread_terminal_never_blocks(tmp_path):
    link = tmp_path / "port"
    link.symlink_to(tmp_path / "left by a killed run")
    terminal = PseudoTerminal(link)
    other_end = os.open(link, os.O_RDWR | os.O_NOCTTY)
    everything = bytes(range(256))
    terminal.write(everything)
    assert os.read(other_end, 999) == everything
    assert terminal.read() == b""
    os.write(other_end, everything)
    assert terminal.read() == everything
    for _ in range(2000):
        terminal.write(everything)
    os.close(other_end)
    terminal.close()
    assert not link.is_symlink()
