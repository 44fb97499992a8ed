"""Which executor the nodes run on. Ours uses private parts of rclpy, which a release may change."""

import importlib.metadata
import os

STOCK_EXECUTOR = "MI_BCI_STOCK_EXECUTOR"
TESTED_RCLPY = ("7.1.5", "9.1.2")
"""Add a version once `test/nodes/test_executor.py` and the demo have passed on it."""


def why_stock_executor() -> str:
    """Empty if ours is used."""
    if os.environ.get(STOCK_EXECUTOR) == "1":
        return f"{STOCK_EXECUTOR} is set"
    try:
        version = importlib.metadata.version("rclpy")
    except importlib.metadata.PackageNotFoundError:
        version = "of an unknown version"
    return "" if version in TESTED_RCLPY else f"ours was not tested on rclpy {version}"
