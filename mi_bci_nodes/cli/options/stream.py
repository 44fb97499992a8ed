"""The options that choose a headset, a person and their parameters."""

import argparse
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mi_bci_nodes.launching.resolve import Sources


def add_stream_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stream", metavar="NAME", help="the headset's LSL stream")
    parser.add_argument("--headset", metavar="NAME", help="a preset, such as emotiv_epoc")
    parser.add_argument(
        "--config",
        type=Path,
        action="append",
        default=[],
        metavar="YAML",
        help="parameters; may be repeated. Later files win, but ease no limit",
    )


def sources_from(arguments: argparse.Namespace, options: Mapping[str, object]) -> "Sources":
    """`options` are the command's others, by their ROS names."""
    from mi_bci_nodes.launching.resolve import Sources

    options = {"stream.name": arguments.stream or None, **options}
    profile = vars(arguments).get("profile")
    return Sources(arguments.headset, profile, tuple(arguments.config), options)
