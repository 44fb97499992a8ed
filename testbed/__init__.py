"""What tests and benchmarks share: rigs, stand-ins for hardware, peers and simulated trials.

It is not installed, and runs from a checkout.
"""

from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]
