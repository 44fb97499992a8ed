"""Finds the one LSL stream that is meant, and reads what it says about itself."""

from __future__ import annotations

import re
import time
from dataclasses import dataclass

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.labels import is_auxiliary, normalise_label
from mi_bci_nodes.eeg.outlet import ORIGIN_TAG, Origin
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.system import lsl
from mi_bci_nodes.system.network import LSL_OPT_IN, lsl_is_open, stay_on_this_computer
from mi_bci_nodes.validation.errors import InputError

_LOOK_S = 0.7
_COUNTER = re.compile(r"(sample[ _]?)?(counter|index)", re.IGNORECASE)


class HeadsetNotReadyError(InputError):
    """Nothing is wrong that waiting cannot mend: the headset is off, or not yet in place."""

    def __init__(self, why: Cause | str) -> None:
        super().__init__(why if isinstance(why, Cause) else Cause(Code.NO_EEG, detail=why))


@dataclass(frozen=True)
class StreamDescription:
    name: str
    montage: Montage
    columns: tuple[int, ...]
    """Where the montage's channels are among all of the stream's."""
    declared_units: str
    origin: Origin
    counter: int | None = None
    """The column in which the headset numbers its samples."""
    serial_number: str = ""


def visible_streams() -> list[lsl.StreamInfo]:
    """Every stream that answers, not only the quickest."""
    stay_on_this_computer()
    return list(lsl.resolve_streams(_LOOK_S))


def find_stream(settings: StreamSettings) -> lsl.StreamInfo:
    """The stream that the settings name. If several match, none is taken."""
    deadline_s = time.monotonic() + settings.wait_s
    while True:
        streams = visible_streams()
        matches = [stream for stream in streams if is_named(stream, settings)]
        if len(matches) == 1:
            return matches[0]
        if matches:
            detail = (
                f"{len(matches)} LSL streams match: {_listed(matches)}. Choose one by its name "
                "(stream.name), source id (stream.source_id) or computer (stream.host), or stop "
                "the others."
            )
            raise InputError(Cause(Code.SEVERAL_STREAMS, detail=detail))
        if time.monotonic() > deadline_s:
            wanted = f"named {settings.name!r}" if settings.name else f"of type {settings.type}"
            source = f" from source {settings.source_id!r}" if settings.source_id else ""
            host = f" on {settings.host!r}" if settings.host else ""
            elsewhere = (
                "let UDP and TCP ports 16571 to 16604 through both firewalls"
                if lsl_is_open()
                else f"set {LSL_OPT_IN}=1"
            )
            raise HeadsetNotReadyError(
                f"No LSL stream {wanted}{source}{host} has appeared. "
                f"Streams found: {_listed(streams) or 'none'}. "
                "Start the headset's LSL output, which may need its maker's licence. If its "
                f"program runs on another computer, as one for Windows must, {elsewhere}."
            )


def is_named(stream: lsl.StreamInfo, settings: StreamSettings) -> bool:
    of_type = stream.type().upper() == settings.type.upper()
    named = stream.name() == settings.name if settings.name else of_type
    is_there = settings.host.casefold() in ("", stream.hostname().casefold())
    return bool(named) and is_there and settings.source_id in ("", stream.source_id())


def describe(info: lsl.StreamInfo, settings: StreamSettings) -> StreamDescription:
    """Choose the EEG channels by label, because vendors type their counters as EEG too."""
    name, count = info.name(), info.channel_count()
    if info.channel_format() == lsl.cf_string or info.nominal_srate() <= 0:
        raise InputError(f"Stream {name!r} carries text or has no regular rate, so it is not EEG.")
    labels = list(settings.labels) or _per_channel(info, "label")
    if settings.labels and len(labels) != count:
        detail = f"stream.labels names {len(labels)} channels, but stream {name!r} has {count}."
        raise InputError(Cause(Code.UNLABELLED, detail=detail))
    if len(labels) != count or not all(labels):
        detail = (
            f"Stream {name!r} does not label its {count} channels. "
            "List them, in order, as stream.labels in the configuration."
        )
        raise InputError(Cause(Code.UNLABELLED, detail=detail))
    columns = tuple(column for column, label in enumerate(labels) if not is_auxiliary(label))
    chosen = tuple(normalise_label(labels[column]) for column in columns)
    if not chosen or len(set(chosen)) < len(chosen):
        detail = (
            f"Stream {name!r} needs EEG channels with a label each, but has: {', '.join(labels)}. "
            "Correct them with stream.labels in the configuration."
        )
        raise InputError(Cause(Code.UNLABELLED, detail=detail))
    units = _per_channel(info, "unit")
    declared = settings.units or (units[columns[0]] if len(units) == count else "")
    tag = info.desc().child_value(ORIGIN_TAG) or Origin.HEADSET.value
    origin = next((one for one in Origin if one.value == tag), Origin.PLAYED)
    montage = Montage(chosen, float(info.nominal_srate()))
    counter = next((at for at, label in enumerate(labels) if _COUNTER.fullmatch(label)), None)
    serial_number = info.desc().child("acquisition").child_value("serial_number")
    return StreamDescription(name, montage, columns, declared, origin, counter, serial_number)


def _per_channel(info: lsl.StreamInfo, key: str) -> list[str]:
    values = []
    channel = info.desc().child("channels").child("channel")
    while not channel.empty():
        values.append(channel.child_value(key))
        channel = channel.next_sibling("channel")
    return values


def _listed(streams: list[lsl.StreamInfo]) -> str:
    return "; ".join(
        f"{stream.name()!r} ({stream.type()}, {stream.channel_count()} channels, "
        f"source {stream.source_id()!r} on {stream.hostname()!r})"
        for stream in streams
    )
