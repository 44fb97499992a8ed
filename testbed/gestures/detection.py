"""Clenches and blinks found, missed and imagined in the public recordings, and the targets."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from pathlib import Path

import numpy as np

from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.reading import Gesture, SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings
from testbed.gestures import gesture_data as source

DEFAULTS = GestureSettings()
ON_AF4 = GestureSettings(blink_channel="AF4")
CHEWING = ((1.0, 0.3), (1.0, 0.6), (1.5, 0.4), (1.5, 0.6), (2.0, 0.4), (2.0, 0.6))
"""Chews a second, and the share of each for which the jaw is closed."""
FACES = ("bitelowerlip", "eyebrows", "hardblink", "lookleft", "scrunch", "smile", "tongue")


@dataclass(frozen=True)
class Row:
    measure: str
    data: str
    result: str
    target: str = ""
    met: bool = True


@dataclass(frozen=True)
class Heard:
    recording: Recording
    times_s: dict[Gesture, list[float]]
    faults: int
    """How often a fault began. Each would stop the chair, as a clench does."""

    def delays_s(self, kind: Gesture, name: str, late_s: float = 0.0) -> list[float]:
        """From each event of this name to the first gesture within it; NaN if there is none."""
        return [
            next(
                (
                    time_s - event.onset_s
                    for time_s in self.times_s[kind]
                    if 0 <= time_s - event.onset_s < event.duration_s + late_s
                ),
                np.nan,
            )
            for event in self.recording.events
            if event.name == name
        ]


def listen(recording: Recording, settings: GestureSettings = DEFAULTS) -> Heard:
    detector = GestureDetector(recording.montage, settings)
    times_s: dict[Gesture, list[float]] = {kind: [] for kind in Gesture}
    faults, was_faulty = 0, False
    half_second = round(recording.montage.rate_hz / 2)
    parts = (detector.push_in_parts(chunk, half_second) for chunk in recording.chunks())
    for reading in chain.from_iterable(parts):
        for event in reading.events:
            times_s[event.kind].append(event.time_s)
        faulty = reading.fault not in (SignalFault.NONE, SignalFault.SETTLING)
        faults += faulty and not was_faulty
        was_faulty = faulty
    return Heard(recording, times_s, faults)


def found(heard: Iterable[Heard], kind: Gesture, name: str, late_s: float = 0.0) -> tuple[int, int]:
    delays_s = [delay for one in heard for delay in one.delays_s(kind, name, late_s)]
    return int(np.isfinite(delays_s).sum()), len(delays_s)


def _found_row(measure: str, data: str, counts: tuple[int, int], share: float = 0.0) -> Row:
    target = {0.0: "", 1.0: "all"}.get(share, f"≥ {share:.0%}")
    hits, total = counts
    return Row(
        measure, data, f"{hits} of {total} ({hits / total:.0%})", target, hits >= share * total
    )


def _false_row(measure: str, data: str, heard: Sequence[Heard], kind: Gesture) -> Row:
    count = sum(len(one.times_s[kind]) for one in heard)
    count += sum(one.faults for one in heard) if kind is Gesture.CLENCH else 0
    minutes = sum(one.recording.duration_s for one in heard) / 60
    result = f"{count} in {minutes:.1f} min"
    if kind is Gesture.LONG_CLENCH:
        return Row(measure, data, result, "none", count == 0)
    return Row(
        measure, data, f"{count / minutes:.2f} a minute ({result})", "≤ 0.2", count <= 0.2 * minutes
    )


def clench_rows(data: Path) -> list[Row]:
    [epoc] = map(listen, source.gestures(data, "epoc_clench*"))
    on_c4 = GestureSettings(clench_channel="C4")
    cyton = [listen(one, on_c4) for one in source.gestures(data, "cyton_cued*")]
    delays_ms = 1000 * np.array(epoc.delays_s(Gesture.CLENCH, "clench"))
    middle_ms, worst_ms = np.median(delays_ms), delays_ms.max()
    rest = {
        "physionet": [listen(one) for one in source.physionet(data)],
        "epoc_eye_state": [listen(one) for one in source.gestures(data, "epoc_eye_state*")],
    }
    [faces] = source.gestures(data, "epoc_faces*")
    eye_state = rest["epoc_eye_state"][0].recording
    meals = [
        listen(
            source.added(calm, source.JAW, source.chewing(data, calm.montage.rate_hz, *rhythm), 9)
        )
        for calm in (eye_state, source.physionet(data)[2])
        for rhythm in CHEWING
    ]
    unarmed = rest | {
        "epoc_faces set into rest": [listen(source.set_into_rest(faces, *FACES))],
        "its eyebrows and smiles, drawn out to 3 s": [
            listen(source.held_faces(data, name)) for name in ("eyebrows", "smile")
        ],
        "real bursts at a chewing rhythm": meals,
    }
    return [
        _found_row("Clenches found", "epoc_clench", found([epoc], Gesture.CLENCH, "clench"), 1),
        _found_row("Clenches found", "cyton_cued", found(cyton, Gesture.CLENCH, "clench"), 1),
        Row(
            "Start of a clench to the stop",
            "epoc_clench",
            f"median {middle_ms:.0f} ms, worst {worst_ms:.0f} ms",
            "≤ 200, ≤ 300",
            bool(middle_ms <= 200 and worst_ms <= 300),
        ),
        *(_false_row("False stops", name, one, Gesture.CLENCH) for name, one in rest.items()),
        _found_row("Armings found", "epoc_clench", found([epoc], Gesture.LONG_CLENCH, "clench"), 1),
        *(_false_row("False armings", n, one, Gesture.LONG_CLENCH) for n, one in unarmed.items()),
    ]


def blinks_on_fc4(data: Path, settings: GestureSettings = DEFAULTS) -> tuple[int, int]:
    """Real double blinks at half size, every other run upside down, on other people's FC4."""
    blinks = source.double_blinks(data, source.physionet(data)[0].montage.rate_hz)
    heard = []
    for index, run in enumerate(source.physionet(data)):
        turn = index % len(blinks)
        pieces = [(-1) ** index * blink / 2 for blink in blinks[turn:] + blinks[:turn]]
        heard.append(listen(source.added(run, ["FC4"], pieces, 6.0), settings))
    return found(heard, Gesture.BLINK, "added")


def blink_rows(data: Path) -> list[Row]:
    [insight] = (listen(one, ON_AF4) for one in source.gestures(data, "insight*"))
    natural = {
        "physionet, FC4": [listen(one) for one in source.physionet(data)],
        "physionet, AF4": [listen(one, ON_AF4) for one in source.physionet(data)],
        "epoc_eye_state": [listen(one) for one in source.gestures(data, "epoc_eye_state*")],
        "cyton_natural_blinks": [
            listen(one, GestureSettings(clench_channel="Fp1"))
            for one in source.gestures(data, "cyton_natural*")
        ],
    }
    doubles = found([insight], Gesture.BLINK, "double_blink")
    return [
        _found_row("Double blinks found on AF4", "insight", doubles, 0.9),
        _found_row(
            "Double blinks found on FC4", "half size on physionet", blinks_on_fc4(data), 0.8
        ),
        *(_false_row("False forwards", name, one, Gesture.BLINK) for name, one in natural.items()),
    ]
