import pytest

from mi_bci_nodes.eeg.reading import read_recording


@pytest.fixture
def path(tmp_path):
    """Our readers tell any format by its content. MNE's own functions mind the name."""
    return tmp_path / "a.fif"


@pytest.fixture
def reread(path):
    """The recording that one of `writers` makes of these arguments."""

    def written(write, *arguments, **options):
        write(path, *arguments, **options)
        return read_recording(path)

    return written
