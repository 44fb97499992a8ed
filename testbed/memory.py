"""The gauge by which a leak is found."""

import psutil


def allocated_mb(pid=None):
    """Resident memory that no file backs, of this process by default.

    The kernel drops and rereads a file's pages as it likes, which would hide a leak or feign one.
    """
    memory = psutil.Process(pid).memory_info()
    return (memory.rss - memory.shared) / 1e6
