"""pylsl's names, loaded on first use, so that what needs no LSL works without liblsl."""

from functools import cache
from typing import Any

from mi_bci_nodes.validation.errors import InputError


@cache
def load() -> Any:
    try:
        import pylsl
    except RuntimeError as error:
        raise InputError(
            "LSL's library, liblsl, is missing or does not load. pylsl comes without it on ARM "
            "computers, such as a Raspberry Pi. Install this computer's package from "
            "https://github.com/sccn/liblsl/releases, or build it and set PYLSL_LIB to the path of "
            f"liblsl.so. pylsl says: {str(error).splitlines()[0]}"
        ) from error
    return pylsl


def __getattr__(name: str) -> Any:
    if name.startswith("__"):  # Python and its tools ask every module for these.
        raise AttributeError(name)
    return getattr(load(), name)
