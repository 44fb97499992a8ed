"""Finds the headsets that are streaming, and the preset that goes with each."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import asdict, dataclass, replace
from pathlib import Path

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.decoding.preprocessing.channels import covers_motor_cortex
from mi_bci_nodes.decoding.starter.model import why_no_starter
from mi_bci_nodes.eeg.direct import STREAM_PREFIX
from mi_bci_nodes.eeg.discovery import describe, visible_streams
from mi_bci_nodes.eeg.outlet import Origin
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.launching.config import headsets, read_config
from mi_bci_nodes.launching.resolve import Sources
from mi_bci_nodes.profiles.profile import electrode_set
from mi_bci_nodes.system import lsl
from mi_bci_nodes.system.network import lsl_is_open
from mi_bci_nodes.validation.errors import InputError

SIMULATED, CONFIGURED, STREAM, PLAYED = "simulated", "configured", "stream", "played"
_ANSWER_S = 2.0


@dataclass(frozen=True)
class Headset:
    """Enough to find it again on another day."""

    kind: str = ""
    """Empty until one is chosen."""
    name: str = ""
    type: str = ""
    source_id: str = ""
    """Only where the name does not tell it from other streams."""
    preset: str = ""
    sees_imagery: bool = True
    suits_starter: bool = False
    host: str = ""
    """The computer that sends it, if LSL is open to the network."""
    electrodes: str = ""
    """Its `electrode_set`, once that has been seen."""

    @property
    def is_real(self) -> bool:
        return self.kind in (STREAM, CONFIGURED)

    @property
    def key(self) -> str:
        return f"{self.kind}/{self.name}/{self.source_id}{self.host and '@'}{self.host}"

    def parameters(self) -> dict[str, str]:
        """A name would also match a Muse's other streams, whatever their type."""
        name = "" if self.source_id else self.name
        found = {"name": name, "type": self.type, "source_id": self.source_id, "host": self.host}
        return {f"stream.{key}": value for key, value in {**found, "board": ""}.items()}


@dataclass(frozen=True)
class Found:
    headset: Headset
    channels: int = 0
    rate_hz: float = 0.0
    problem: Cause | None = None
    """Why it cannot be used."""

    def section(self) -> dict[str, object]:
        problem = self.problem and self.problem.for_page()
        return {**asdict(self), "key": self.headset.key, "problem": problem}


class HeadsetFinder:
    """Looks, in a thread of its own, only while `wanted` is set."""

    def __init__(self, files: Sequence[Path]) -> None:
        lsl.load()  # Here, since its own thread could tell nobody.
        self._files = files
        self._presets = {name: read_config(path).stream for name, path in headsets().items()}
        self._known: dict[str, Found | None] = {}
        self.found: tuple[Found, ...] = ()
        self.wanted = threading.Event()
        threading.Thread(target=self._keep_looking, daemon=True).start()

    def look(self) -> tuple[Found, ...]:
        streams, found = visible_streams(), []
        names = [info.name() for info in streams]
        for info in streams:
            preset = self._preset_for(info)
            if info.name().startswith(STREAM_PREFIX):  # It ends with the command that serves it.
                continue
            if not (preset or info.type().upper() == "EEG"):
                continue
            try:
                if info.uid() not in self._known:
                    self._known[info.uid()] = self._examine(info, preset)
            except (lsl.util.LostError, lsl.util.TimeoutError):
                continue
            if one := self._known[info.uid()]:
                source_id = info.source_id() if names.count(info.name()) > 1 else ""
                found.append(replace(one, headset=replace(one.headset, source_id=source_id)))
        twins = Cause(Code.SEVERAL_STREAMS, detail="They have the same name and source id.")
        keys = [one.headset.key for one in found]
        by_key = {
            key: replace(one, problem=twins) if keys.count(key) > 1 else one
            for key, one in zip(keys, found, strict=True)
        }
        return tuple(by_key[key] for key in sorted(by_key))

    def _keep_looking(self) -> None:
        while self.wanted.wait():
            self.found = self.look()

    def _preset_for(self, info: lsl.StreamInfo) -> str:
        matches = (name for name, one in self._presets.items() if _is_made_by(info, name, one))
        return next(matches, "")

    def _examine(self, info: lsl.StreamInfo, preset: str) -> Found | None:
        """None for a simulated person, who belongs to some other program."""
        host = info.hostname() if lsl_is_open() else ""
        headset = Headset(STREAM, info.name(), info.type(), "", preset, host=host)
        try:
            settings = Sources(preset, None, self._files).resolve().stream
            stream = describe(lsl.StreamInlet(info, recover=False).info(_ANSWER_S), settings)
        except InputError as error:
            return Found(headset, problem=error.cause)
        if stream.origin is Origin.SIMULATED:
            return None
        kind, montage = STREAM if stream.origin is Origin.HEADSET else PLAYED, stream.montage
        headset = replace(headset, kind=kind, sees_imagery=covers_motor_cortex(montage))
        headset = replace(headset, suits_starter=not why_no_starter(montage))
        headset = replace(headset, electrodes=electrode_set(montage.labels))
        return Found(headset, len(montage.labels), montage.rate_hz)


def _is_made_by(info: lsl.StreamInfo, preset: str, settings: StreamSettings) -> bool:
    """By the stream's name, or else by a type and a count of channels that are the preset's own."""
    if settings.name:
        return bool(info.name() == settings.name)
    if info.type().upper() != settings.type.upper():
        return False
    if settings.labels:
        return bool(info.channel_count() == len(settings.labels))
    return bool(info.name().lower().startswith(preset))
