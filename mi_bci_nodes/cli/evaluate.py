"""`mi-bci evaluate`"""

import argparse
from pathlib import Path

from mi_bci_nodes.cli.recordings import add_recording_options, open_recording
from mi_bci_nodes.cli.result import Result

EXAMPLE = "mi-bci evaluate me.model day3.edf --events left=T1,right=T2"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("model", type=Path, metavar="MODEL")
    parser.add_argument("files", nargs="+", type=Path, metavar="FILE")
    parser.add_argument("--events", metavar="MAP", help="the event of each class: left=T1,right=T2")
    add_recording_options(parser)


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.decoding.evaluation import answer_trials, score
    from mi_bci_nodes.decoding.model import load_model
    from mi_bci_nodes.decoding.trials import parse_event_map

    model = load_model(arguments.model)
    recordings = [open_recording(path, arguments) for path in arguments.files]
    answers = answer_trials(model, recordings, parse_event_map(arguments.events))
    scores = score(model.classes, answers)
    print(f"{model.decoder}: {scores.describe()}")
    return Result({"decoder": model.decoder, **scores.summary()})
