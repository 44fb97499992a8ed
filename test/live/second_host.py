"""Decoding on a second computer, which is then cut off. Prints how soon the chair braked.

Run in a new network namespace, which stands for the chair's computer. It makes another for the
second computer, and joins them with a pair of virtual Ethernet ports.
"""

import contextlib
import os
import socket
import subprocess
import sys
from pathlib import Path

from mi_bci_nodes.system.network import OPT_IN
from testbed import realtime
from testbed.live.chair_rig import ChairRig
from testbed.live.rider import resting_headset
from testbed.live.trial import survive
from testbed.namespaces import second_computer


@contextlib.contextmanager
def cable_cutter(there):
    """Yields a fault. Its `ip` lies in wait, as one can take 0.4 s to start on a busy computer."""
    command = [*there, "ip", "-oneline", "-batch", "-"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, bufsize=0) as far:
        realtime.schedule(far.pid, os.SCHED_RR, realtime.TEST)

        def set_link(state):
            far.stdin.write(f"link set far {state}\nlink show far\n".encode())
            assert far.stdout.readline(), "ip has failed"

        @contextlib.contextmanager
        def cut_off(_rig):
            set_link("down")
            yield
            set_link("up")

        yield cut_off


def main(model, folder):
    os.environ.pop("ROS_LOCALHOST_ONLY", None)
    os.environ.update({OPT_IN: "1", "ROS_AUTOMATIC_DISCOVERY_RANGE": "SUBNET"})
    with second_computer() as there, cable_cutter(there) as cut_off:
        # Both computers see the same shared memory, which DDS would use in place of the cable.
        remote = [*there, "env", "FASTDDS_BUILTIN_TRANSPORTS=UDPv4"]
        prefixes = dict.fromkeys(("cemd_denoiser", "mi_classifier"), remote)
        values = {"model": model, "stream.host": socket.gethostname()}
        with ChairRig(Path(folder), resting_headset(), values, prefixes=prefixes) as rig:
            print(survive(rig, cut_off, "decoder is silent", insist=True))


if __name__ == "__main__":
    main(*sys.argv[1:])
