"""Tries each thing that a drive needs, with the code that the nodes use, and moves nothing."""

import importlib.util
import json
import os
import shlex
import subprocess
import sys
import time
from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from functools import partial

from serial.tools.list_ports import comports

from mi_bci_nodes.decoding.preprocessing.frontend import FrontEnd
from mi_bci_nodes.decoding.starter.model import for_headset
from mi_bci_nodes.eeg.identity import refuse_unnamed_source
from mi_bci_nodes.eeg.inlet import Inlet
from mi_bci_nodes.eeg.outlet import Origin
from mi_bci_nodes.eeg.quality import bad_contacts
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.launching.chair_description import refuse_undescribed_chair
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.launching.executor_choice import why_stock_executor
from mi_bci_nodes.launching.modes import driving_model
from mi_bci_nodes.launching.processes import require_ros
from mi_bci_nodes.motors.port import open_serial
from mi_bci_nodes.motors.protocol import BAUD
from mi_bci_nodes.system.network import (
    CYCLONE_URI,
    LSL_OPT_IN,
    OPT_IN,
    dds_is_open,
    lsl_is_open,
)
from mi_bci_nodes.system.realtime import REFUSED, would_be_granted
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.printable import printable

_LOOK_S = 3.0
_LISTEN_S = 4.0
_RATE_TOLERANCE = 0.02


@dataclass(frozen=True)
class Finding:
    part: str
    ok: bool
    text: str
    warning: bool = False
    """Something should be mended, but not all use waits for that."""


def check_all(config: Config) -> Iterator[Finding]:
    yield (ros := _check("ROS", _ros))
    yield _check("network", partial(_network, has_ros=ros.ok))
    granted = would_be_granted()
    text = "The nodes may take real-time priority." if granted else REFUSED
    yield Finding("priority", True, text, warning=not granted)
    yield _check("training", _training)
    yield _check("port", partial(_port, config.driver.port))
    yield _chair(config)
    montage = None
    try:
        inlet = Inlet(replace(config.stream, wait_s=_LOOK_S), simulation=True, claim=False)
    except InputError as error:
        yield Finding("stream", False, str(error))
    else:
        stream = inlet.stream
        montage = stream.montage
        labels = printable(", ".join(montage.labels))
        caveat = "" if stream.origin is Origin.HEADSET else f" It is {stream.origin.value}."
        yield Finding("stream", True, f"{stream.name!r}: {labels}.{caveat}")
        if lsl_is_open() and not config.stream.board:
            yield _check("source", partial(_source, config, inlet))
        chunks = _listen(inlet)
        yield _check("rate", partial(_rate, inlet, chunks))
        if _seconds(chunks, montage) < 1:  # The contacts can be judged from late samples too.
            chunks = [Chunk(inlet.sample(seconds=2.0), 0.0)]
        if _seconds(chunks, montage) >= 1:
            yield _check("contacts", partial(_contacts, chunks, montage))
        yield _check("gestures", partial(_gestures, config, montage))
    yield _check("model", partial(_model, config, montage))


def _check(part: str, attempt: Callable[[], str]) -> Finding:
    try:
        return Finding(part, True, attempt())
    except InputError as error:
        return Finding(part, False, str(error))


def _ros() -> str:
    require_ros()
    # In a process of its own, because a mixed installation can crash on import.
    probe = [sys.executable, "-c", "import rclpy.node, sensor_msgs.msg, nav_msgs.msg, std_srvs.srv"]
    done = subprocess.run(probe, capture_output=True, text=True, check=False)
    if done.returncode:
        cause = (done.stderr.strip().splitlines() or ["a crash"])[-1]
        raise InputError(
            f"rclpy does not load ({cause}). Use either a sourced ROS 2 with its own Python, or "
            "the `standalone` extra in a terminal with no ROS sourced."
        )
    release = os.environ.get("ROS_DISTRO", "From wheels")
    why = why_stock_executor()
    executor = why and f" The nodes use rclpy's own executor, because {why}."
    return f"{release}, domain {os.environ.get('ROS_DOMAIN_ID', 0)}.{executor}"


def _network(*, has_ros: bool) -> str:
    """What listens beyond this computer, and what cannot be kept from it."""
    if dds_is_open():
        return f"{OPT_IN} opens LSL and ROS: anyone on the network can publish to the chair."
    dds = _dds() if has_ros else "ROS was not tried."
    if lsl_is_open():
        return f"{dds} LSL is open to the network, by {LSL_OPT_IN} or your own LSLAPICFG."
    return (
        f"{dds} Our LSL outlets keep to loopback (from Linux 5.7). liblsl cannot be bound while it "
        "looks for a stream, nor in the headset's own program: a firewall must close ports 16571 "
        "to 16604."
    )


def _dds() -> str:
    probe = [sys.executable, "-m", "mi_bci_nodes.nodes.clients.exposure"]
    done = subprocess.run(probe, capture_output=True, text=True, check=False)
    if done.returncode:
        raise InputError(f"ROS cannot make a node. {printable(done.stderr.strip(), 300)}")
    found = json.loads(done.stdout.splitlines()[-1])
    if "refusal" in found:
        raise InputError(found["refusal"])
    if found["exposed"]:
        return f"ROS looks on this computer only, but listens on {', '.join(found['exposed'])}."
    others = found["cyclone"] and (
        " To be heard, your other nodes need "
        f"`unset ROS_LOCALHOST_ONLY; export {CYCLONE_URI}={shlex.quote(found['cyclone'])}`."
    )
    return f"ROS listens on loopback only.{others or ''}"


def _source(config: Config, inlet: Inlet) -> str:
    refuse_unnamed_source(config.stream, inlet.source.host)
    return f"The stream comes from the computer {inlet.source.host!r}."


def _training() -> str:
    if all(importlib.util.find_spec(name) for name in ("torch", "onnx", "pyriemann")):
        return "Installed."
    return "Without torch, `tangent` is trained. For the other decoders install the `train` extra."


def _port(name: str) -> str:
    if not name:
        found = ", ".join(f"{port.device} ({port.description})" for port in comports() if port.vid)
        return f"Not checked: give --port. USB serial ports: {found or 'none'}."
    open_serial(name, BAUD).close()
    return f"{name} can be opened."


def _chair(config: Config) -> Finding:
    """Only a warning, since practice and therapy need no chair."""
    try:
        refuse_undescribed_chair(config.updated({"simulation": False}))
    except InputError as error:
        return Finding("chair", True, str(error), warning=True)
    chair = config.chair
    size = f"{chair.front_m + chair.rear_m:g} m long and {chair.width_m:g} m wide"
    return Finding(
        "chair", True, f"It is described: {size}, controller {config.driver.controller}."
    )


def _listen(inlet: Inlet) -> list[Chunk]:
    """The last unbroken stretch of a few seconds."""
    chunks: list[Chunk] = []
    deadline_s = time.monotonic() + 2 * _LISTEN_S
    while _seconds(chunks, inlet.stream.montage) < _LISTEN_S and time.monotonic() < deadline_s:
        if chunk := inlet.pull():
            chunks = [chunk] if chunk.after_gap else [*chunks, chunk]
    return chunks


def _seconds(chunks: list[Chunk], montage: Montage) -> float:
    return sum(int(chunk.data_uv.shape[1]) for chunk in chunks) / montage.rate_hz


def _rate(inlet: Inlet, chunks: list[Chunk]) -> str:
    montage = inlet.stream.montage
    advice = "Check the rate set in the headset's program, its battery, and the radio link."
    if inlet.problem or _seconds(chunks, montage) < _LISTEN_S / 2:
        raise InputError(f"{inlet.problem or 'The stream keeps breaking off.'} {advice}")
    # The chunks' own times would not do: they are corrected for a sender that runs slow.
    rate_hz = inlet.delivered_hz or montage.rate_hz
    text = f"It delivers {rate_hz:.0f} Hz and declares {montage.rate_hz:g}."
    if abs(rate_hz / montage.rate_hz - 1) > _RATE_TOLERANCE:
        raise InputError(f"{text} {advice}")
    return text


def _contacts(chunks: list[Chunk], montage: Montage) -> str:
    if bad := bad_contacts(chunks, montage):
        raise InputError(f"Bad: {bad}. Wet or refit them; if all are bad, the reference.")
    return f"All {len(montage.labels)} are good."


def _gestures(config: Config, montage: Montage) -> str:
    detector = GestureDetector(montage, config.gestures)
    if not detector.blink_channel:
        raise InputError(" ".join(detector.notes))
    return (
        f"The clench is read on {detector.clench_channel}, the blink on {detector.blink_channel}."
    )


def _model(config: Config, montage: Montage | None) -> str:
    if not config.graph.model:
        return "None is given, so the chair would steer by scanning."
    model, _ = driving_model(config.updated({"simulation": True}))
    if montage:
        try:
            FrontEnd(for_headset(model, montage), montage)
        except InputError as error:
            raise InputError(
                f"It was made for another montage. {error} Calibrate with this headset."
            ) from error
    driving_model(config.updated({"simulation": False}))
    return f"{model.decoder}, {model.accuracy:.0%} on held-out trials, fit to drive."
