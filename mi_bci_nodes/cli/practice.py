"""A practice drive: the person's own headset and profile, and a simulated chair."""

import argparse
import contextlib
import math
import tempfile
from pathlib import Path

from mi_bci_nodes.cli.console_options import console_values
from mi_bci_nodes.cli.stream_options import configured
from mi_bci_nodes.decoding.model import load_model
from mi_bci_nodes.graph.processes import require_ros
from mi_bci_nodes.graph.simulation import with_emulated_board, with_simulated_rider
from mi_bci_nodes.sim.casting import synthetic_repertoire


def practise(arguments: argparse.Namespace, *, open_browser: bool) -> None:
    config = configured(arguments).updated(
        {**console_values(arguments), "console.open_browser": open_browser, "drive.use_lidar": True}
    )
    require_ros()
    from mi_bci_nodes.cli.journey import drive_live

    print("Practice: go left, then right, to the end of the corridor. Ctrl-C ends.", flush=True)
    with (
        contextlib.suppress(KeyboardInterrupt),
        tempfile.TemporaryDirectory(prefix="mi-bci-") as scratch,
    ):
        folder = Path(scratch)
        config = with_emulated_board(config, folder)
        if arguments.simulate:
            model = load_model(Path(config.graph.model)) if config.graph.model else None
            config = with_simulated_rider(config, folder, synthetic_repertoire(24), model)
        journey = drive_live(config, folder, math.inf)
        print(f"Arrived in {journey.seconds:.0f} s, with {journey.score.collisions} collisions.")
