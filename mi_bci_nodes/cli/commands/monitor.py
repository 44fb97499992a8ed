"""`mi-bci monitor`."""

import argparse

from mi_bci_nodes.cli.options.stream import add_console_options, add_stream_options, sources_from
from mi_bci_nodes.cli.result import Result

EXAMPLE = "mi-bci monitor --headset openbci_cyton"


def add_arguments(parser: argparse.ArgumentParser) -> None:
    add_stream_options(parser)
    parser.add_argument("--profile", metavar="NAME", help="judge gestures by this calibration")
    parser.add_argument("--simulate", action="store_true", help="show a synthetic person")
    add_console_options(parser)


def run(arguments: argparse.Namespace) -> Result:
    from mi_bci_nodes.activities.monitor import show_headset

    contacts = show_headset(sources_from(arguments, {}), simulate=arguments.simulate)
    return Result({"contacts": contacts})
