"""Random commands in cluttered rooms, in virtual time: does the guard let the chair hit anything?

Run `python -m benchmarks.driving.guard [--hours H]`.
"""

import argparse

from mi_bci_nodes.safety.guard import Guard
from testbed.driving.cluttered_rooms import (
    NoGuard,
    drive,
)


def table(hours: float = 10.0) -> str:
    lines = [
        "| Guard | Speed | Hours | Distance | Commands | Guard stepped in | People "
        "| Closest | Collisions |",
        "|---|---|---|---|---|---|---|---|---|",
    ]
    for kind, speed_mps, share in ((Guard, 0.3, 1.0), (Guard, 1.0, 0.2), (NoGuard, 0.3, 0.1)):
        tally = drive(hours * share, speed_mps, 1000, kind)
        closest_mm = 0 if tally.collisions else tally.closest_m * 1000
        lines.append(
            f"| {'on' if kind is Guard else 'off'} | {speed_mps} m/s | {tally.seconds / 3600:g} "
            f"| {tally.distance_m / 1000:.2f} km | {tally.commands} | {tally.interventions} "
            f"| {tally.people} | {closest_mm:.0f} mm | {tally.collisions} |"
        )
    return "\n".join(lines)


if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--hours", type=float, default=10.0, help="virtual hours at 0.3 m/s")
    print(table(parser.parse_args().hours))
