"""Clenches and blinks found, missed and imagined, by the live detector with its default settings.

Run `python -m benchmarks.gestures.detection`.
"""

import time
from collections.abc import Iterable, Sequence
from pathlib import Path

from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.gestures.reading import Gesture
from mi_bci_nodes.gestures.settings import GestureSettings
from testbed.gestures import gesture_data as source
from testbed.gestures.detection import (
    DEFAULTS,
    Heard,
    Row,
    blink_rows,
    blinks_on_fc4,
    clench_rows,
    found,
    listen,
)
from testbed.recordings import data_folder


def other_headsets(data: Path) -> str:
    """For each kind of epoch, how many gave a stop, an arming and a forward."""
    lines = ["| Data | Epochs | Stop | Arming | Forward |", "|---|---|---|---|---|"]

    def add(name: str, epochs: str, heard: Sequence[Heard], event: str, late_s: float) -> None:
        counts = [found(heard, kind, event, late_s) for kind in Gesture]
        cells = " | ".join(str(hits) for hits, _ in counts)
        lines.append(f"| {name} | {counts[0][1]} {epochs} | {cells} |")

    people, forehead = source.gestures(data, "forehead*"), GestureSettings("Forehead", "Forehead")
    for person, one in enumerate(people, 1):
        heard = [listen(source.set_into_rest(one, "clench"), forehead)]
        add(f"forehead, person {person}", "clench", heard, "added", 0.5)
    for name in ("eyebrow", "jaw_mov", "head", "blink"):
        heard = [listen(source.set_into_rest(one, name), forehead) for one in people]
        add("forehead, all six", name, heard, "added", 0.5)
    [muse] = source.gestures(data, "muse*")
    for channel in ("AF8", "TP10"):
        heard = [listen(muse, GestureSettings(clench_channel=channel))]
        for name in ("clench", "bite", "eyebrow", "blink"):
            add(f"muse, clench on {channel}", name, heard, name, 0.0)
    return "\n".join(lines)


def blink_curve(data: Path) -> str:
    lines = ["| `blink_uv` on FC4 | Found | False a minute |", "|---|---|---|"]
    runs = source.physionet(data)
    minutes = sum(run.duration_s for run in runs) / 60
    for blink_uv in (90, 105, 115, 130, 150):
        settings = GestureSettings(blink_uv=blink_uv)
        hits, total = blinks_on_fc4(data, settings)
        false = sum(len(listen(run, settings).times_s[Gesture.BLINK]) for run in runs)
        lines.append(f"| {blink_uv} | {hits / total:.0%} | {false / minutes:.2f} |")
    return "\n".join(lines)


def cost(data: Path) -> str:
    [recording] = source.gestures(data, "epoc_eye_state*")
    chunks = list(recording.chunks(1 / 60))
    detector = GestureDetector(recording.montage, DEFAULTS)
    began_s = time.process_time()
    for chunk in chunks:
        detector.push(chunk)
    each_us = 1e6 * (time.process_time() - began_s) / len(chunks)
    return f"The detector takes {each_us:.0f} µs of processor time a chunk, at 64 chunks a second."


def markdown(rows: Iterable[Row]) -> str:
    lines = ["| Measure | Data | Result | Target |", "|---|---|---|---|"]
    for row in rows:
        target = row.target if row.met else f"{row.target}: **missed**"
        lines.append(f"| {row.measure} | {row.data} | {row.result} | {target} |")
    return "\n".join(lines)


def table(data: Path) -> str:
    targets = markdown(clench_rows(data) + blink_rows(data))
    return "\n\n".join((targets, other_headsets(data), blink_curve(data), cost(data)))


if __name__ == "__main__":
    print(table(data_folder()))
