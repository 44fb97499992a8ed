"""A headset's program on the computer `far`. Prints what a real chair makes of it, as JSON.

Run in a new network namespace, with the variables that the user has set.
"""

import json
import subprocess
import sys
from dataclasses import replace

from mi_bci_nodes.eeg.inlet import Inlet
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.home.headsets import HeadsetFinder
from mi_bci_nodes.validation.errors import InputError
from testbed.namespaces import second_computer

PROGRAM = """
from testbed.live.headset import noise_headset
with noise_headset(["F8", "FC4"], name="obci_eeg1", source="openbcigui"):
    print(flush=True)
    input()
"""


def outcome(values):
    try:
        Inlet(replace(StreamSettings(wait_s=1.0), **values), simulation=False, claim=False)
    except InputError as error:
        return str(error)
    return "taken"


def main(*tries):
    with second_computer() as there:
        command = [*there, "env", "MI_BCI_ALLOW_LSL=1", sys.executable, "-c", PROGRAM]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as program:
            program.stdout.readline()
            offered = [one.headset.parameters() for one in HeadsetFinder(()).look()]
            print(json.dumps([offered, *(outcome(json.loads(one)) for one in tries)]))
            program.communicate(b"\n")


if __name__ == "__main__":
    main(*sys.argv[1:])
