"""A recorded drive through jumps of the wall clock. Run it with wall_clock.c preloaded."""

import os
import struct
import sys
import threading
import time
from pathlib import Path

from mi_bci_nodes.eeg.reading import read_recording
from testbed.live.chair_rig import ChairRig
from testbed.live.rider import resting_headset
from testbed.live.trial import keep_driving
from testbed.realtime import schedule, thread_ids


def demote_library_threads():
    """Some of the rig's own spin after a jump, and at real-time priority would starve the nodes."""
    ours = {thread.native_id for thread in threading.enumerate()}
    for thread in set(thread_ids(os.getpid())) - ours:
        schedule(thread, os.SCHED_OTHER, 0)


def main(model, folder):
    path = Path(folder, "drive.vhdr")
    with ChairRig(Path(folder), resting_headset(), {"model": model, "record": str(path)}) as rig:
        rig.drive()
        rig.stop_reasons.clear()
        demote_library_threads()
        offset_s, began_s = time.time() - time.monotonic(), time.monotonic()
        before_s = read_recording(path).duration_s
        for jump_s in (3600, -3600, 0):
            with Path(os.environ["JUMP_FILE"]).open("r+b") as file:
                file.write(struct.pack("q", jump_s))
            assert abs(time.time() - time.monotonic() - offset_s - jump_s) < 1
            keep_driving(rig, 7)  # Longer than a lease of DDS.
        assert rig.stop_reasons == [], rig.stop_reasons
        driven_s = time.monotonic() - began_s
    assert read_recording(path).duration_s >= before_s + driven_s - 0.5


if __name__ == "__main__":
    main(*sys.argv[1:])
