"""The limits on what a file may hold or claim. Readers check them before they allocate."""

from mi_bci_nodes.validation.errors import InputError

# Recordings
MAX_CHANNELS = 1024
MIN_RATE_HZ = 50.0
MAX_RATE_HZ = 50_000.0
MAX_FILE_BYTES = 64 * 2**30
MAX_LOADED_BYTES = 2 * 2**30
"""For the formats that can only be read whole."""
MAX_HEADER_BYTES = 2**22
"""For a header that is text: BrainVision's, or that of an XDF stream."""
MAX_SIDECAR_BYTES = 2**26
"""For a table of events or channels beside a recording."""
MAX_XDF_CHUNK_BYTES = 2**30
MAX_XDF_STREAMS = 256
MAX_XML_DEPTH = 32
MAX_COLUMNS = 4 * MAX_CHANNELS
MAX_LINE_CHARACTERS = 2**17

# YAML
MAX_YAML_BYTES = 1_000_000
MAX_YAML_DEPTH = 32
MAX_YAML_SCALAR_CHARACTERS = 4096
MAX_YAML_ALIASED_VALUES = 20_000
"""How many values all the aliases of a file may stand for together."""

# Maps
MAX_MAP_CELLS = 25_000_000


def check_channels(count: int) -> None:
    if count > MAX_CHANNELS:
        raise InputError(f"It has {count} channels, and the limit is {MAX_CHANNELS}.")


def check_size(size_bytes: int, limit_bytes: int, kind: str) -> None:
    if size_bytes > limit_bytes:
        unit, power = ("GiB", 30) if limit_bytes >= 2**30 else ("MiB", 20)
        raise InputError(
            f"It holds {size_bytes / 2**power:.1f} {unit}, and the limit for {kind} is "
            f"{limit_bytes / 2**power:g} {unit}. Split it."
        )


def cut_short(found_bytes: int, expected_bytes: int) -> InputError:
    return InputError(
        f"It is truncated: {found_bytes} bytes, where its header promises {expected_bytes}. "
        "Copy or export it again."
    )
