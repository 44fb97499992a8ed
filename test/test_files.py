import resource
import stat

import pytest

from mi_bci_nodes.system.atomic_files import write_atomically
from mi_bci_nodes.validation.errors import InputError


def test_a_file_is_replaced_and_no_draft_is_left(tmp_path):
    (tmp_path / "model").write_bytes(b"old")
    write_atomically(tmp_path / "model", b"new", private=True)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"new"]
    assert stat.S_IMODE((tmp_path / "model").stat().st_mode) == 0o600


def test_a_write_that_fails_halfway_leaves_the_old_file(tmp_path):
    (tmp_path / "model").write_bytes(b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, limits[1]))
    try:
        with pytest.raises(InputError, match=r"Cannot write .*model: File too large"):
            write_atomically(tmp_path / "model", bytes(2**21))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [b"old"]


@pytest.mark.parametrize(("name", "message"), [(".", "is a folder"), ("no/model", "not exist")])
def test_an_impossible_destination_is_named(tmp_path, name, message):
    with pytest.raises(InputError, match=message):
        write_atomically(tmp_path / name, b"new")
