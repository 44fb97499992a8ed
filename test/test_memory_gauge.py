import mmap

import pytest

from testbed.memory import allocated_mb

SIZE = 50_000_000


def test_a_leak_shows_although_as_many_pages_of_a_file_are_dropped(tmp_path):
    (tmp_path / "library").write_bytes(b"x" * SIZE)
    with (
        (tmp_path / "library").open("rb") as file,
        mmap.mmap(file.fileno(), 0, prot=mmap.PROT_READ) as pages,
        mmap.mmap(-1, SIZE, flags=mmap.MAP_PRIVATE) as leak,
    ):
        assert pages.find(b"y") == -1  # Reads every page.
        before_mb = allocated_mb()
        leak.write(pages)
        pages.madvise(mmap.MADV_DONTNEED)
        assert allocated_mb() - before_mb == pytest.approx(SIZE / 1e6, abs=10)
