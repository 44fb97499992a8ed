"""Every decoder's accuracy beside MNE's and pyRiemann's baselines, with the ablations.

    python -m benchmarks.decoding.accuracy [--only PATTERN] [--development] [--cache FOLDER]

All of it takes about 90 minutes of one core. Each figure is kept in the cache as it comes, so an
interrupted run resumes. Empty the cache after changing a decoder. No row uses the starter model,
which only some decoders can; `benchmarks.decoding.starter` measures that.
"""

import argparse
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from statistics import fmean

from benchmarks.decoding.accuracy_cells import (
    PEOPLE,
    Cache,
    Cell,
    LaterDay,
    graz_halves,
    raw_runs,
    shuffled,
)
from benchmarks.decoding.accuracy_peers import PEERS
from mi_bci_nodes.decoding.options import DECODERS, TrainOptions
from testbed import ROOT
from testbed.recordings import data_folder

Row = tuple[str, list[Callable[[], Cell]]]

ABLATIONS = {
    "tangent --no-align": TrainOptions("tangent", align=False),
    "cemd-spcnn --no-align": TrainOptions("cemd-spcnn", align=False),
    "cemd-spcnn --kernels 250hz": TrainOptions("cemd-spcnn", kernels="250hz"),
    **{f"mffcl --bank {bank}": TrainOptions("mffcl", bank=bank) for bank in ("sliding", "single")},
}
WITH_OTHERS = ("auto", "tangent")
NEW_PERSON = {
    **{name: TrainOptions(name) for name in ("fusion", "tangent", "ea-csp-svm", "eegnet")},
    "ea-csp-svm --no-align": TrainOptions("ea-csp-svm", align=False),
}
RAW = {
    **{
        name: TrainOptions(name)
        for name in ("auto", "tangent", "cemd-spcnn", "emd3-spcnn", "spcnn")
    },
    "tangent --no-align": ABLATIONS["tangent --no-align"],
    "tangent --best-channels 6": TrainOptions("tangent", best_channels=6),
}
PAPERS = """
| Published | % | How the protocol differs |
|---|---|---|
| CEMD-SPCNN; SPCNN alone; CSP | 82.1; 80.1; 75.9 | the full, raw 2b |
| CEMD-SPCNN, the authors' own data | 94.6 | windows, not trials or days, split 4:1 |
| Spatial CNN, offline; online | 94.6; 71.3 | 32 channels; offline, split after augmenting |
| EA-CSP-SVM; aligned EEGNet | 69; 64.9 | a new person, in other data |
| MFFCL | 88.7 | 2b, with all of a person's days pooled and split 6:2:2 |
| TCFormer; ATCNet; EEGNet | 87.7; 86.3; 83.7 | the full, raw 2b, on later days |"""


def later_day_rows(protocol: LaterDay) -> Iterator[Row]:
    def row(name: str, options: TrainOptions, source: str) -> Row:
        plain = replace(options, starter=False)
        return name, [partial(protocol.decoder, plain, source, person) for person in PEOPLE]

    for name in PEERS:
        yield name, [partial(protocol.peer, name, person) for person in PEOPLE]
    for name in WITH_OTHERS:
        yield row(f"{name} --others", TrainOptions(name), "others")
    for name, options in ({name: TrainOptions(name) for name in DECODERS} | ABLATIONS).items():
        yield row(name, options, "own")
    for name, options in NEW_PERSON.items():
        yield row(f"{name}, new person", options, "new")


def raw_rows(data: Path) -> Iterator[Row]:
    tasks = [(person, (4, 8, 12)) for person in (1, 2, 3)] + [(1, (6, 10, 14))]
    for name, options in RAW.items():
        cells = [partial(raw_runs, data, replace(options, starter=False), *task) for task in tasks]
        yield name, [*cells, partial(graz_halves, data, options)]


def describe(cells: list[Cell]) -> list[str]:
    if "fit" in cells[0]:
        return [f"{100 * cells[0]['trial']:.0f}", "yes" if cells[0]["fit"] else "no"]
    keys = [key for key in ("trial", "window", "rest") if key in cells[0]]
    means = [f"{100 * fmean(cell[key] for cell in cells):.1f}" for key in keys]
    return [*means, " ".join(f"{100 * cell['trial']:.0f}" for cell in cells)]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("--only", default="", help="a pattern for `table/row`, such as 2b/auto$")
    parser.add_argument("--development", action="store_true", help="sessions 1–2 against 3")
    parser.add_argument("--cache", type=Path, default=ROOT / "build" / "accuracy")
    arguments = parser.parse_args()
    data = data_folder()
    session = 3 if arguments.development else 4
    tables = {
        "development" if arguments.development else "2b": (
            f"2b (a processed copy), session {session} | Trial % | Live window % | People 1–9",
            later_day_rows(LaterDay(data, session)),
        ),
        "raw": (
            "Raw EEG | Trial % | Live window % | Rest window % | S001 S002 S003, S001 feet, Graz",
            raw_rows(data),
        ),
        "shuffled": (
            "Shuffled labels, Graz | Held-out trial % | Fit to drive",
            ((name, [partial(shuffled, data, TrainOptions(name))]) for name in DECODERS),
        ),
    }
    for table, (heading, rows) in tables.items():
        cache = Cache(arguments.cache / table)
        chosen = [row for row in rows if re.search(arguments.only, f"{table}/{row[0]}")]
        if chosen:
            print(f"\n| {heading} |\n|{'---|' * (heading.count('|') + 1)}")
        for name, computers in chosen:
            cells = [cache.get(f"{name} {n}", compute) for n, compute in enumerate(computers, 1)]
            print(f"| {' | '.join((name, *describe(cells)))} |", flush=True)
    if not arguments.only:
        print(PAPERS)


if __name__ == "__main__":
    main()
