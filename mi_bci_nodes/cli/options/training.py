"""The options that `train` and `evaluate` share."""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from mi_bci_nodes.cli.options.recordings import add_recording_options, open_recording
from mi_bci_nodes.decoding.options import BANKS, DECODERS, KERNELS, TrainOptions

if TYPE_CHECKING:
    from mi_bci_nodes.eeg.recording import Recording


def add_training_options(parser: argparse.ArgumentParser, title: str) -> None:
    usual = TrainOptions()
    parser.add_argument(
        "--events",
        metavar="MAP",
        help="the event of each class: left=T1,right=T2,rest=T0 (769, 770, left, right need none)",
    )
    add = parser.add_argument_group(title).add_argument
    add(
        "--decoder",
        default=usual.decoder,
        metavar="NAME",
        help=f"{', '.join(DECODERS)} (default: %(default)s)",
    )
    add("--channels", metavar="A,B,…", help="default: the good ones nearest the motor cortex")
    add(
        "--best-channels",
        type=int,
        default=usual.best_channels,
        metavar="N",
        help="keep the N channels that tell this person's classes apart best",
    )
    add(
        "--others",
        nargs="+",
        type=Path,
        default=[],
        metavar="FILE",
        help="other people's recordings, to learn from first",
    )
    add(
        "--no-starter",
        action="store_true",
        help="do not start from the starter model, as when left and right are not the hands",
    )
    add("--no-align", action="store_true", help="do without running Euclidean alignment")
    add("--ica", action="store_true", help="take out eye and muscle components found by ICA")
    add("--alpha", type=float, default=usual.alpha, help="CEMD: least correlation of a kept IMF")
    add("--beta", type=float, default=usual.beta, help="CEMD: least energy share of a kept IMF")
    add("--kernels", choices=KERNELS, default=usual.kernels, help="SPCNN: which kernel set")
    add("--bank", choices=BANKS, default=usual.bank, help="mffcl: which filter bank")
    add(
        "--false-turns-per-min",
        type=float,
        default=usual.false_turns_per_min,
        metavar="RATE",
        help="how often rest may command a turn; fewer makes turns slower (default: %(default)s)",
    )
    add("--seed", type=int, default=usual.seed, metavar="N", help="the same seed, the same model")
    add_recording_options(parser)


def open_recordings(paths: Sequence[Path], arguments: argparse.Namespace) -> "list[Recording]":
    """With their bad channels, since training and scoring say what they do about those."""
    return [open_recording(path, arguments, drop_bad_channels=False) for path in paths]


def training_options(arguments: argparse.Namespace) -> TrainOptions:
    from mi_bci_nodes.decoding.trials import parse_event_map

    return TrainOptions(
        decoder=arguments.decoder,
        event_map=parse_event_map(arguments.events),
        channels=[name.strip() for name in (arguments.channels or "").split(",") if name.strip()],
        seed=arguments.seed,
        others=open_recordings(arguments.others, arguments),
        align=not arguments.no_align,
        best_channels=arguments.best_channels,
        alpha=arguments.alpha,
        beta=arguments.beta,
        kernels=arguments.kernels,
        false_turns_per_min=arguments.false_turns_per_min,
        bank=arguments.bank,
        ica=arguments.ica,
        starter=not getattr(arguments, "no_starter", False),
    )
