"""How the firmware image stops a modelled chair from 0.3 m/s, in simulated time.

python -m benchmarks.driving.stopping
"""

import tempfile
from pathlib import Path

from mi_bci_nodes.sim.boards.pseudo_terminal import PseudoTerminal
from testbed.boards import build
from testbed.boards.driver_bench import FAULTS, TICK_S, CabledDriverBench
from testbed.boards.image_board import ImageBoard

CAUSES = {
    "stop command": lambda bench: setattr(bench, "count", 0),
    **{name: inject for name, (inject, _) in FAULTS.items()},
}
PHASES = 5  # Of the supervisor's heartbeat against the fault.


def stop(bench, inject, phase):
    """Seconds until the outputs are off, the distance to rest, and the highest speed."""
    bench.arm().run(2.0 + phase * TICK_S)
    start_s, start_m, off_s, peak_mps = bench.now_s, bench.travel_m, None, 0.0
    inject(bench)
    while off_s is None or any(bench.board.wheels_mps):
        peak_mps = max(peak_mps, *bench.board.wheels_mps)
        if bench.run(TICK_S).board.outputs_off and off_s is None:
            off_s = bench.now_s - start_s
    return off_s, bench.travel_m - start_m, peak_mps


def main():
    rows = []
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        parts = build.rig(folder), build.image(folder)
        for cause, inject in CAUSES.items():
            runs = []
            for phase in range(PHASES):
                terminal, board = PseudoTerminal(folder / "port"), ImageBoard(*parts)
                runs.append(stop(CabledDriverBench(terminal, board), inject, phase))
                terminal.close()
                board.close()
            off_s, distance_m, peak_mps = map(max, zip(*runs, strict=True))
            rows.append(f"| {cause} | {off_s * 1000:.0f} | {distance_m:.2f} | {peak_mps:.2f} |")
    print("| Cause | Power off, brake on (ms) | To rest (m) | Fastest wheel (m/s) |")
    print("|---|---|---|---|", *rows, sep="\n")


if __name__ == "__main__":
    main()
