"""The options that choose a headset, a person and their parameters."""

import argparse
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from mi_bci_nodes.graph.config import Config


def add_stream_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--stream", metavar="NAME", help="the headset's LSL stream")
    parser.add_argument("--headset", metavar="NAME", help="a preset, such as emotiv_epoc")
    parser.add_argument(
        "--config",
        type=Path,
        action="append",
        default=[],
        metavar="YAML",
        help="parameters; may be repeated. Later files win, and options win over them all",
    )


def configured(arguments: argparse.Namespace, *, calibrated: bool = True) -> "Config":
    """The preset, then the profile's calibration and settings, then the files, then `--stream`."""
    from mi_bci_nodes.calibration.profile import Profile
    from mi_bci_nodes.graph.config import Config, headset_preset, read_config

    config = read_config(headset_preset(arguments.headset)) if arguments.headset else Config()
    if arguments.profile:
        profile = Profile(arguments.profile)
        if calibrated:
            config = config.updated(profile.parameters())
        if profile.settings_path.exists():
            config = read_config(profile.settings_path, over=config)
    config = read_config(*arguments.config, over=config)
    return config.updated({"stream.name": arguments.stream} if arguments.stream else {})
