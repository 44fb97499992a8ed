"""Tells the rider's headset from any other (safety rule 11)."""

from __future__ import annotations

import hashlib
import json
import re
from dataclasses import asdict, dataclass

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.discovery import StreamDescription
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.system import lsl
from mi_bci_nodes.system.network import lsl_is_open
from mi_bci_nodes.validation.errors import InputError

_OPENBCI_GUI = "openbcigui"
"""The source id that it gives every board."""
_MADE_UP_ID = re.compile(r"-?\d{16,19}")
"""Where a script gives no source id, pylsl takes a hash that differs each time that it is run."""
_CLOCK_ERROR_S = 0.05


@dataclass(frozen=True)
class PinnedSource:
    """The stream of first contact."""

    host: str
    source_id: str
    uid: str
    """New each time that the sending program starts."""
    layout: str
    """A digest of the stream's name, channels, rate, unit and serial number."""
    heard_s: float
    """When it was last known to be alive, on the steady clock."""
    backlog_s: float = 0.0
    """How far its program had then fallen behind."""

    @classmethod
    def of(cls, info: lsl.StreamInfo, stream: StreamDescription, now_s: float) -> PinnedSource:
        return cls(info.hostname(), info.source_id(), info.uid(), _digest(stream), now_s)

    @classmethod
    def from_text(cls, text: str) -> PinnedSource:
        return cls(**json.loads(text))

    def to_text(self) -> str:
        return json.dumps(asdict(self))

    @property
    def has_queue(self) -> bool:
        """Its program is known to hold samples back when it is slow."""
        return self.source_id == _OPENBCI_GUI

    def may_be(self, info: lsl.StreamInfo) -> bool:
        """By what a stream says of itself before it is opened."""
        return (info.hostname(), _lasting(info.source_id())) == (
            self.host,
            _lasting(self.source_id),
        )

    def needs_start_time(self, info: lsl.StreamInfo) -> bool:
        return not _is_particular(self.source_id) and info.uid() != self.uid

    def accepts(self, stream: StreamDescription, started_s: float | None) -> bool:
        """Where no id names the headset, a stream that ran beside ours is someone else's."""
        is_successor = started_s is None or started_s >= self.heard_s - _CLOCK_ERROR_S
        return is_successor and _digest(stream) == self.layout


def refuse_unnamed_source(settings: StreamSettings, found_on: str) -> None:
    """On a network, a stream's name and type are those of anyone with the same kind of headset."""
    if lsl_is_open() and not (settings.host or _is_particular(settings.source_id)):
        detail = (
            "LSL is open to the network, where anyone's headset could be taken, so real hardware "
            f"needs to be told whose. This stream comes from the computer {found_on!r}. If that is "
            "the right one, give its name as stream.host in the configuration."
        )
        raise InputError(Cause(Code.UNNAMED_SOURCE, detail=detail))


def _is_particular(source_id: str) -> bool:
    return _lasting(source_id) not in ("", _OPENBCI_GUI)


def _lasting(source_id: str) -> str:
    return "" if _MADE_UP_ID.fullmatch(source_id) else source_id


def _digest(stream: StreamDescription) -> str:
    return hashlib.sha256(repr(stream).encode()).hexdigest()
