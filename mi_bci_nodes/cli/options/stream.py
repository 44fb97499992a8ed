"""The options that choose a headset, a person and their parameters."""

import argparse
import shlex
from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mi_bci_nodes.launching.config import Config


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


def typed_options(arguments: argparse.Namespace) -> str:
    """What a further command needs, to find the same person and headset."""
    given = [(name, getattr(arguments, name)) for name in ("profile", "headset", "stream")]
    given += [("config", path) for path in arguments.config]
    return " ".join(f"--{name} {shlex.quote(str(value))}" for name, value in given if value)


def configured(
    arguments: argparse.Namespace,
    options: Mapping[str, object] | None = None,
    *,
    calibrated: bool = True,
    for_anyone: bool = False,
    real_chair: bool = False,
) -> "Config":
    """`resolve_config` for a command that has these options. `options` are its others."""
    from mi_bci_nodes.launching.resolve import resolve_config

    return resolve_config(
        arguments.headset,
        arguments.profile,
        arguments.config,
        {"stream.name": arguments.stream or None, **(options or {})},
        calibrated=calibrated,
        for_anyone=for_anyone,
        real_chair=real_chair,
    )
