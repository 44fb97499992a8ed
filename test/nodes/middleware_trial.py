"""Two nodes on a computer that has a network. Each prints where it listens, once they have met.

Run in a new network namespace, with `fastdds` or `cyclone`. rmw_cyclonedds comes only with a whole
ROS, so Cyclone's own library is started as `check_create_domain` starts it on Jazzy.
"""

import ctypes
import ctypes.util
import os
import subprocess
import sys
import time

from mi_bci_nodes.nodes.clients.client_node import client_node
from mi_bci_nodes.nodes.support import middleware
from mi_bci_nodes.system.network import CYCLONE_URI, exposed_addresses
from mi_bci_nodes.validation.errors import InputError
from testbed.namespaces import second_computer

RANGE_LOCALHOST = (
    "<CycloneDDS><Domain><General><AllowMulticast>false</AllowMulticast></General><Discovery>"
    "<ParticipantIndex>auto</ParticipantIndex><MaxAutoParticipantIndex>32</MaxAutoParticipantIndex>"
    '<Peers><Peer address="localhost"/></Peers></Discovery></Domain></CycloneDDS>,'
)
PARTICIPANTS_TOPIC = 0x7FFF0001


def fastdds():
    with client_node("trial", 0) as node:
        meet(lambda: len(node.get_node_names()))


def cyclone():
    middleware.get_rmw_implementation_identifier = lambda: "rmw_cyclonedds_cpp"
    middleware.prepare_for_ros()
    dds = ctypes.CDLL(ctypes.util.find_library("ddsc"))
    with middleware.kept_on_loopback():
        assert dds.dds_create_domain(0, (RANGE_LOCALHOST + os.environ[CYCLONE_URI]).encode()) > 0
        participant = dds.dds_create_participant(0, None, None)
    reader = dds.dds_create_reader(participant, PARTICIPANTS_TOPIC, None, None)
    samples, details = (ctypes.c_void_p * 2)(), ctypes.create_string_buffer(1024)
    meet(lambda: dds.dds_read(reader, samples, details, ctypes.c_size_t(2), 2))


def meet(count):
    deadline_s = time.monotonic() + 30
    while count() < 2 and time.monotonic() < deadline_s:
        time.sleep(0.05)
    print(f"{count()} met, exposed: {exposed_addresses()}", flush=True)
    sys.stdin.read()


def main(kind, role=""):
    if role:
        try:
            {"fastdds": fastdds, "cyclone": cyclone}[kind]()
        except InputError as error:
            print(error)
        return
    command = [sys.executable, "-m", __spec__.name, kind, "node"]
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
    with (
        second_computer(),
        subprocess.Popen(command, **pipes) as one,
        subprocess.Popen(command, **pipes) as other,
    ):
        print(one.stdout.readline(), other.stdout.readline(), sep="", end="")


if __name__ == "__main__":
    main(*sys.argv[1:])
