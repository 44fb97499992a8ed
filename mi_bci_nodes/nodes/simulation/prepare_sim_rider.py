"""Makes the simulated rider for a launch, enters it in the launch's parameter file, and ends.

It is a program of its own because it needs packages that `ros2 launch` cannot see.
"""

import sys
from dataclasses import replace
from pathlib import Path

from mi_bci_nodes.launching.config import read_config
from mi_bci_nodes.launching.endings import leaving_word
from mi_bci_nodes.launching.plan import with_simulated_rider
from mi_bci_nodes.sim.riders.rider_data import SHIPPED_OPTIONS, make_rider_data
from mi_bci_nodes.validation.errors import say


def prepare(parameter_file: Path, *, scanning: bool) -> None:
    config = read_config(parameter_file)
    options = replace(SHIPPED_OPTIONS, seed=config.sim.seed)
    made = make_rider_data([], [], options, say, scanning=scanning)
    config = with_simulated_rider(config, parameter_file.parent, made.eeg_clips, made.model)
    config.write(parameter_file)


def main() -> int:
    return leaving_word(lambda: prepare(Path(sys.argv[1]), scanning="--scanning" in sys.argv))
