"""What tests and benchmarks share: rigs, stand-ins for hardware, peers and simulated trials.

It is not installed, and runs from a checkout.
"""

import shutil
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def copy_project(folder):
    litter = shutil.ignore_patterns(".*", "__pycache__", "*.egg-info", "build", "install", "log")
    shutil.copytree(ROOT, folder, ignore=litter, dirs_exist_ok=True)
