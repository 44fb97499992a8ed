"""Makes the simulated rider for a launch, enters it in the launch's parameter file, and ends.

It is a program of its own because it needs packages that `ros2 launch` cannot see.
"""

import argparse
import signal
import sys
from dataclasses import replace
from pathlib import Path

from mi_bci_nodes.launching.config import read_config
from mi_bci_nodes.launching.plan import with_simulated_rider
from mi_bci_nodes.sim.riders.rider_data import SHIPPED_OPTIONS, make_rider_data
from mi_bci_nodes.validation.errors import BAD_INPUT, InputError


def cast(parameter_file: Path, *, scanning: bool) -> None:
    config = read_config(parameter_file)
    options = replace(SHIPPED_OPTIONS, seed=config.sim.seed)
    made = make_rider_data([], [], options, lambda line: print(line, flush=True), scanning=scanning)
    config = with_simulated_rider(config, parameter_file.parent, made.eeg_clips, made.model)
    config.write(parameter_file)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parameter_file", type=Path)
    parser.add_argument("--scanning", action="store_true", help="give the rider no model")
    arguments = parser.parse_args()
    try:
        cast(arguments.parameter_file, scanning=arguments.scanning)
    except KeyboardInterrupt:
        return 128 + signal.SIGINT
    except InputError as error:
        print(error, file=sys.stderr)
        return BAD_INPUT
    return 0


if __name__ == "__main__":
    sys.exit(main())
