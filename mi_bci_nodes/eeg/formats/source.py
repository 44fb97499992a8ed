"""What a format's reader hands back, and the limits that every reader keeps."""

from collections.abc import Callable
from dataclasses import dataclass

from mi_bci_nodes.eeg.recording import BadSpan, Event
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.limits import MAX_CHANNELS as MAX_CHANNELS
from mi_bci_nodes.validation.limits import MAX_FILE_BYTES as MAX_FILE_BYTES
from mi_bci_nodes.validation.limits import MAX_LOADED_BYTES as MAX_LOADED_BYTES

NEVER_CLOSED = "The recording was never closed, so its end may be missing."


@dataclass(frozen=True)
class Source:
    """A file's EEG channels, as the file describes them. Its errors leave out the file's name."""

    labels: tuple[str, ...]
    rate_hz: float
    unit: str
    """As declared, or empty if the file does not say."""
    samples: int
    read: Callable[[int, int], Array]
    """The numbers from one sample up to another, in `unit`, channels by samples."""
    events: tuple[Event, ...] = ()
    breaks: tuple[int, ...] = ()
    synthetic: bool = False
    warnings: tuple[str, ...] = ()
    unit_is_certain: bool = False
    """The format knows no other unit, so a loud signal is bad contact and not a wrong scale."""
    bad_rows: tuple[int, ...] = ()
    """The channels that the file marks as bad."""
    bad_spans: tuple[BadSpan, ...] = ()
    """Besides those that its events and its missing values show."""
    may_lack_values: bool = True
    """False spares a search for NaN in a format that cannot hold one."""
    has_gdf_codes: bool = False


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
