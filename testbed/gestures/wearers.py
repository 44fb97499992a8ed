"""The stop, arming and forward for many wearers and in electrode trouble, and the targets."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import cycle
from pathlib import Path

import numpy as np

from mi_bci_nodes.driving.replay import Replay
from mi_bci_nodes.eeg.reading import read_recording
from mi_bci_nodes.eeg.recording import Event, Recording
from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.gestures.calibration import calibrate_gestures
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.launching.resolve import Sources
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.sim.riders.artefacts import Artefact, ElectrodeTrouble
from testbed.gestures.detection import Row
from testbed.gestures.wearer_data import Wearer, wearer, with_pieces

HUMS_UV = (20.0, 50.0, 150.0, 400.0, 1000.0)
SIZES_UV = (40.0, 80.0, 140.0, 220.0, 330.0, 470.0)
_ROUND_S = 16.0
_BLINKS_APART_S = 2.0
_TROUBLE_EVERY_S = 6.0


def unasked(recordings: Iterable[Recording], settings: GestureSettings) -> Counter[str]:
    """What untouched EEG does to an armed chair. A fault stops it as a clench does."""
    counts: Counter[str] = Counter()
    for recording in recordings:
        replay = Replay(recording, settings, drive=DriveSettings())
        counts.update(kind for _, kind in replay.events)
        counts["clench"] += len(replay.faults)
        counts["motion"] += len(replay.commands)
        counts["seconds"] += round(recording.duration_s)
    return counts


def asked(person: Wearer, settings: GestureSettings) -> Counter[str]:
    """Rounds of a command, which is two double blinks, and then a clench."""
    counts: Counter[str] = Counter()
    clenches, blinks = cycle(person.clenches), cycle(person.blinks)
    for run in person.runs:
        pieces = []
        for start_s in np.arange(5.0, run.duration_s - _ROUND_S / 2, _ROUND_S):
            pieces += [
                ("command", start_s, next(blinks)),
                ("confirmation", start_s + _BLINKS_APART_S, next(blinks)),
                ("clench", start_s + 6.0, next(clenches)),
            ]
        recording = with_pieces(run, pieces)
        replay = Replay(recording, settings, drive=DriveSettings())
        for event in recording.events:
            counts[f"{event.name} tried"] += 1
            if event.name == "clench":
                counts["clench heard"] += _during(replay.events, event, "clench")
                counts["clench armed"] += _during(replay.events, event, "long_clench")
            elif event.name == "confirmation":
                counts["command done"] += _during(replay.commands, event)
    return counts


def wearer_rows(data: Path, people: Sequence[int]) -> list[Row]:
    counts: Counter[str] = Counter()
    defaults: Counter[str] = Counter()
    for number in people:
        person = wearer(data, number)
        defaults += unasked(person.runs, GestureSettings())
        calibration = calibrate_gestures(person.calibration)
        if calibration.fit_to_drive:
            counts["fit"] += 1
            counts += unasked(person.runs, calibration.settings)
            counts += asked(person, calibration.settings)
    name = f"{len(people)} wearers"
    return [
        _share("May drive after calibration", name, counts["fit"], len(people), 0.9),
        _share("Clenches heard", name, counts["clench heard"], counts["clench tried"], 0.99),
        _share("Held clenches that arm", name, counts["clench armed"], counts["clench tried"]),
        _share("Commands carried out", name, counts["command done"], counts["command tried"], 0.7),
        _rate("False stops", name, counts, "clench", 6),
        _rate("Motions nobody asked for", name, counts, "motion", 5),
        _rate("False blinks, each a motion without `drive.confirm`", name, counts, "blink"),
        _rate("False armings", name, counts, "long_clench", 0),
        *(
            _rate(f"{measure}, with no profile", f"{len(people)} people", defaults, kind)
            for measure, kind in (
                ("False stops", "clench"),
                ("False blinks", "blink"),
                ("False armings", "long_clench"),
            )
        ),
    ]


def troubled(
    background: Recording, kind: Artefact, sizes_uv: Sequence[float], seed: int, channel: str
) -> Recording:
    """An artefact of each size in turn. Each is marked by an event."""
    rng, rate_hz = np.random.default_rng(seed), background.montage.rate_hz
    recording = background.crop(0, round((len(sizes_uv) + 1) * _TROUBLE_EVERY_S * rate_hz))
    samples, events = recording.read(0, recording.samples).copy(), []
    for index, size_uv in enumerate(sizes_uv, 1):
        first = round(index * _TROUBLE_EVERY_S * rate_hz)
        trouble = ElectrodeTrouble(kind, recording.montage, rng, size_uv, channel)
        samples[:, first:] = trouble.applied(samples[:, first:])
        events.append(Event(kind.value, first / rate_hz, 2.5))
    return Recording.from_array(recording.name, recording.montage, samples, events)


def trouble_rows(data: Path, people: Sequence[int], everyday: str = "*") -> list[Row]:
    """With no profile. A false blink that comes without the artefact too is left out."""
    backgrounds = [("emotiv_epoc", wearer(data, number).runs[0]) for number in people]
    backgrounds += _everyday(data, everyday)
    rows = []
    for kind in (Artefact.RUB, Artefact.CRACKLE, Artefact.JOLT):
        counts: Counter[str] = Counter()
        for seed, (headset, background) in enumerate(backgrounds):
            settings = Sources(headset).resolve().gestures
            leads = (settings.clench_channel, settings.blink_channel)
            recording = troubled(background, kind, SIZES_UV, seed, leads[seed % 2])
            events = Replay(recording, settings).events
            anyway = Replay(background.crop(0, recording.samples), settings).events
            for event in recording.events:
                counts["tried"] += 1
                for gesture in ("long_clench", "blink"):
                    caused = _during(events, event, gesture) and not _during(anyway, event, gesture)
                    counts[gesture] += caused
        result = f"{counts['long_clench']} and {counts['blink']} in {counts['tried']}"
        met = not counts["long_clench"] and not counts["blink"]
        measure = f"Armings and forwards by a {kind.value} of 40–470 µV"
        rows.append(Row(measure, f"{len(backgrounds)} recordings", result, "none", met))
    return rows


def lifted_rows(data: Path, people: Sequence[int]) -> list[Row]:
    rows = []
    for name, labels, hum_before in (
        ("all 14 channels", (), False),
        ("F8 and AF4 alone", ("F8", "AF4"), False),
        ("the same, with that hum from the start", ("F8", "AF4"), True),
    ):
        safe = tried = 0
        for number in people:
            person = wearer(data, number)
            for hum_uv, clench in zip(HUMS_UV, cycle(person.clenches)):
                tried += 1
                run = _humming(person.runs[0], hum_uv) if hum_before else person.runs[0]
                safe += _stops_after_lift(run, clench, hum_uv, labels, number)
        target = 0.0 if labels else 1.0
        rows.append(_share("F8 lifts: a clench stops, or a fault has", name, safe, tried, target))
    return rows


def _humming(run: Recording, hum_uv: float) -> Recording:
    times_s = np.arange(run.samples) / run.montage.rate_hz
    samples = run.read(0, run.samples) + hum_uv * np.sin(2 * np.pi * 50 * times_s)
    return Recording.from_array(run.name, run.montage, samples)


def _stops_after_lift(
    run: Recording, clench: Array, hum_uv: float, labels: Sequence[str], seed: int
) -> bool:
    rate_hz, lift_s, clench_s = run.montage.rate_hz, 6.0, 12.0
    recording = with_pieces(run.crop(0, round(15 * rate_hz)), [("clench", clench_s, clench)])
    samples, first = recording.read(0, recording.samples), round(lift_s * rate_hz)
    trouble = ElectrodeTrouble(Artefact.LIFT, run.montage, np.random.default_rng(seed), hum_uv)
    samples = np.hstack([samples[:, :first], trouble.applied(samples[:, first:])])
    montage = replace(run.montage, labels=tuple(labels) or run.montage.labels)
    lifted = Recording.from_array(run.name, montage, samples[run.montage.rows(montage.labels)])
    replay = Replay(lifted, GestureSettings())
    faulted = any(time_s < clench_s for time_s, *_ in replay.faults)
    return faulted or _during(replay.events, Event("", clench_s, 0.5), "clench")


def everyday_rows(data: Path, pattern: str = "*") -> list[Row]:
    counts = {"emotiv_epoc": Counter[str](), "muse": Counter[str]()}
    for headset, recording in _everyday(data, pattern):
        counts[headset] += unasked([recording], Sources(headset).resolve().gestures)
    both = sum(counts.values(), Counter[str]())
    return [
        _rate("False stops, with the preset", "everyday", both, "clench", 12),
        *(
            _rate("The same", f"everyday, {name}", one, "clench")
            for name, one in counts.items()
            if one
        ),
        _rate("False blinks, with the preset", "everyday", both, "blink"),
        _rate("False armings, with the preset", "everyday", both, "long_clench", 0),
    ]


def _everyday(data: Path, pattern: str) -> list[tuple[str, Recording]]:
    paths = sorted((data / "everyday").glob(f"{pattern}.edf"))
    return [("muse" if "muse" in one.name else "emotiv_epoc", read_recording(one)) for one in paths]


def _during(timed: Sequence[tuple[float, str]], event: Event, kind: str = "") -> bool:
    return any(
        0 <= time_s - event.onset_s < event.duration_s and kind in ("", name)
        for time_s, name in timed
    )


def _share(measure: str, data: str, hits: int, total: int, least: float = 0.0) -> Row:
    result = f"{hits} of {total} ({hits / total:.1%})"
    return Row(measure, data, result, f"≥ {least:.0%}" if least else "", hits >= least * total)


def _rate(
    measure: str, data: str, counts: Counter[str], kind: str, most: float | None = None
) -> Row:
    count, hours = counts[kind], counts["seconds"] / 3600
    result = f"{count / hours:.1f} an hour ({count} in {60 * hours:.0f} min)"
    target = "" if most is None else f"≤ {most:g}" if most else "none"
    return Row(measure, data, result, target, most is None or count <= most * hours)
