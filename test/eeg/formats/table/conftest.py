import pytest

from mi_bci_nodes.eeg.reading import read_recording


@pytest.fixture
def read(tmp_path):
    """Reads a table given as text, bytes or a list of lines."""

    def written(content, **options):
        content = "\n".join(content) + "\n" if isinstance(content, list) else content
        (tmp_path / "a.csv").write_bytes(content.encode() if isinstance(content, str) else content)
        return read_recording(tmp_path / "a.csv", **options)

    return written
