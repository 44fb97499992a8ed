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
from mi_bci_nodes.eeg.samples import Array, Chunk
from mi_bci_nodes.gestures.check import CheckProgress, GestureCheck
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.launching.resolve import Sources
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.sim.riders.artefacts import Artefact, ElectrodeTrouble
from testbed.gestures import gesture_data
from testbed.gestures.detection import Row
from testbed.gestures.wearer_data import EPOC, Gestures, Wearer, blinking_a_lot, wearer, with_pieces

HUMS_UV = (20.0, 50.0, 150.0, 400.0, 1000.0)
SIZES_UV = (40.0, 80.0, 140.0, 220.0, 330.0, 470.0)
_CHECK_S = 30.0
_REACTION_S, _PAUSE_S = 0.7, 0.6
_HELD_S = 1.5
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


def take_check(
    background: Recording, gestures: Gestures, settings: GestureSettings, limit_s: float = _CHECK_S
) -> tuple[CheckProgress, float]:
    """How the check stands, and when, for somebody who does what it asks."""
    rate_hz, step = background.montage.rate_hz, round(background.montage.rate_hz / 4)
    samples = background.read(0, round((limit_s + 4) * rate_hz)).copy()
    pieces = {"clench": cycle(gestures.clenches), "blink": cycle(gestures.blinks)}
    check, free = GestureCheck(background.montage, settings), 0
    for end in range(step, round(limit_s * rate_hz) + 1, step):
        progress = check.push(Chunk(samples[:, end - step : end], (end - step) / rate_hz))
        if progress.settings:
            break
        if end >= free and progress.cue in pieces:
            piece, first = next(pieces[progress.cue]), end + round(_REACTION_S * rate_hz)
            samples[:, first : first + piece.shape[1]] += piece
            free = first + piece.shape[1] + round(_PAUSE_S * rate_hz)
    return progress, end / rate_hz


def asked(person: Wearer, settings: GestureSettings) -> Counter[str]:
    """Rounds of a command, which is two double blinks, and then a clench."""
    counts: Counter[str] = Counter()
    clenches, blinks = cycle(person.later.clenches), cycle(person.later.blinks)
    for run in person.runs:
        pieces = []
        for start_s in np.arange(5.0, run.duration_s - 10.0, _ROUND_S):
            pieces += [
                ("command", start_s, next(blinks)),
                ("confirmation", start_s + _BLINKS_APART_S, next(blinks)),
                ("clench", start_s + 6.0, next(clenches)),
            ]
        recording = with_pieces(run, pieces)
        replay = Replay(recording, settings, drive=DriveSettings())
        for event in recording.events:
            if event.name == "clench":
                counts["clenches"] += 1
                counts["stops"] += _during(replay.events, event, "clench")
                if event.duration_s >= _HELD_S:
                    counts["held"] += 1
                    counts["armings"] += _during(replay.events, event, "long_clench")
            else:
                counts["blinks"] += 1
                counts["found"] += _during(replay.events, event, "blink")
            if event.name == "confirmation":
                counts["commands"] += 1
                counts["done"] += _during(replay.commands, event)
    return counts


def tiring(person: Wearer, settings: GestureSettings) -> Counter[str]:
    """They arm, and half a minute later clench weakly for a second: relaxed, or tense by then."""
    run = person.runs[0].crop(0, round(40 * person.runs[0].montage.rate_hz))
    times_s = np.arange(run.samples) / run.montage.rate_hz
    steady, other = person.steady_clench[:, : run.samples], person.steady_clench[:, -run.samples :]

    def stops_s(tension: float, tired: float) -> list[float]:
        clenches = np.select([abs(times_s - 4) < 1, abs(times_s - 36.5) < 0.5], [1.0, tired])
        muscle = steady * clenches + other * np.interp(times_s, [8, 28], [0, tension])
        replay = Replay(with_pieces(run, [("", 0.0, muscle)]), settings)
        stops = [time_s for time_s, kind in replay.events if kind == "clench"]
        return [one for one in (*stops, *(fault[0] for fault in replay.faults)) if 6 < one < 37.2]

    counts: Counter[str] = Counter()
    for tired in (0.2, 0.3, 0.4):
        if any(time_s > 36 for time_s in stops_s(0.0, tired)):
            counts[f"stops at {tired}"] += 1
            for tension in (0.1, 0.15, 0.25):
                counts["tense"] += 1
                counts["tense stops"] += bool(stops_s(tension, tired))
    return counts


def wearer_rows(data: Path, people: Sequence[int]) -> list[Row]:
    counts: Counter[str] = Counter()
    untouched: Counter[str] = Counter()
    windy: Counter[str] = Counter()
    took_s, preset = [], Sources("emotiv_epoc").resolve().gestures
    for number in people:
        person = wearer(data, number)
        progress, seconds = take_check(person.check_run, person.in_check, preset)
        if settings := progress.settings:
            took_s.append(seconds)
            counts += asked(person, settings) + tiring(person, settings)
            untouched += unasked(person.runs, settings)
            runs = [
                blinking_a_lot(person, run, 2 * number + at) for at, run in enumerate(person.runs)
            ]
            windy += unasked(runs, settings)
    name = f"{len(took_s)} wearers"
    return [
        _share(
            f"Pass the check within {_CHECK_S:g} s",
            f"{len(people)} wearers",
            len(took_s),
            len(people),
            0.9,
        ),
        Row("It takes", name, f"median {np.median(took_s):.0f} s"),
        _share("Clenches that stop", name, counts["stops"], counts["clenches"], 0.995),
        _share("Held clenches that arm", name, counts["armings"], counts["held"]),
        _share("Double blinks found", name, counts["found"], counts["blinks"], 0.92),
        _share("Commands carried out", name, counts["done"], counts["commands"], 0.85),
        _rate("False stops", name, untouched, "clench", 4),
        _rate("False armings", name, untouched, "long_clench", 0),
        _rate("Unasked motions", name, untouched, "motion", 1),
        _rate("False blinks, each a motion without `drive.confirm`", name, untouched, "blink"),
        _rate("Unasked motions when blinking a lot", name, windy, "motion", 5),
        _share("A clench of 0.3 stops a relaxed rider", name, counts["stops at 0.3"], len(took_s)),
        _share(
            "A tired clench that does so stops a tense one, or a fault has",
            name,
            counts["tense stops"],
            counts["tense"],
            1.0,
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
            clenches = gesture_data.head_clenches(data, person.check_run.montage.rate_hz, EPOC)
            for hum_uv, clench in zip(HUMS_UV, cycle(clenches)):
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
    return Row(measure, data, result, f"≥ {100 * least:g}%" if least else "", hits >= least * total)


def _rate(
    measure: str, data: str, counts: Counter[str], kind: str, most: float | None = None
) -> Row:
    count, hours = counts[kind], counts["seconds"] / 3600
    result = f"{count / hours:.1f} an hour ({count} in {60 * hours:.0f} min)"
    target = "" if most is None else f"≤ {most:g}" if most else "none"
    return Row(measure, data, result, target, most is None or count <= most * hours)
