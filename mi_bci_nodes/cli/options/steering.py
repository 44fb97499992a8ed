"""How the commands that drive choose between ways and steps."""

import argparse


def add_steering_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--steps", action="store_true", help="steer by fixed steps, as the paper does, not by ways"
    )


def steering_values(arguments: argparse.Namespace) -> dict[str, object]:
    return {"drive.shared_control": False} if arguments.steps else {}
