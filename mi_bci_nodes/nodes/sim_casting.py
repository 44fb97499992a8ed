"""Makes the simulated rider for a launch, enters it in the launch's parameter file, and ends.

It is a program of its own because training needs packages that `ros2 launch` cannot see.
"""

import argparse
import signal
import sys
from dataclasses import replace
from pathlib import Path

import numpy as np

from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.errors import InputError
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.graph.config import read_config
from mi_bci_nodes.graph.processes import BAD_INPUT
from mi_bci_nodes.graph.simulation import with_simulated_rider
from mi_bci_nodes.sim import synthetic
from mi_bci_nodes.sim.casting import cast_rider, cut_repertoire

_TRIALS = 4


def cast(parameter_file: Path, *, scanning: bool) -> None:
    # A real rider's calibration does not fit this one.
    config = replace(read_config(parameter_file), gestures=GestureSettings())
    if scanning:
        rng = np.random.default_rng(config.sim.seed)
        imagery, gestures = (
            synthetic.imagery_recording(_TRIALS, rng),
            synthetic.gesture_recording(rng),
        )
        repertoire, model = cut_repertoire([imagery], [gestures], None, ()), None
    else:
        options = TrainOptions(decoder="cemd-spcnn", seed=config.sim.seed)
        made = cast_rider([], [], options, lambda line: print(line, flush=True))
        repertoire, model = made.repertoire, made.model
    with_simulated_rider(config, parameter_file.parent, repertoire, model).write(parameter_file)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parameter_file", type=Path)
    parser.add_argument("--scanning", action="store_true", help="train no model")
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
