"""Rows of the fault matrix for the habits of real headset programs. Each has a graph of its own."""

import contextlib
import re
import time

import pytest

pytest.importorskip("rclpy")

from mi_bci_nodes.sim.headsets import senders
from testbed.live import faults
from testbed.live.chair_rig import ChairRig
from testbed.live.rig import UnaskedStopError, within
from testbed.live.sender_headset import SenderHeadset
from testbed.live.trial import ARM_AGAIN_S, keep_driving, recover, survive

pytestmark = [pytest.mark.live, pytest.mark.long]


@pytest.fixture
def behind(model, tmp_path):
    with contextlib.ExitStack() as held:
        yield lambda sender: held.enter_context(
            ChairRig(tmp_path, SenderHeadset(sender), {"model": str(model)})
        )


def test_a_slow_openbci_gui_stops_the_chair_and_its_old_gestures_do_nothing(behind):
    rig = behind(senders.OpenBciGui())
    for frames_hz, limit_s in ((24, 8.0), (23, 4.0), (20, 2.0)):
        rig.drive()
        starts = rig.cable.starts
        with faults.changed(rig.headset.sender, frames_hz=frames_hz):
            assert within(limit_s, lambda: rig.cable.braking)
            rig.try_to_arm()
            rig.blink()
            assert within(10.0, lambda: "but declares 250" in rig.problems["eeg_acquisition"])
        recover(rig, starts)


def test_a_sender_that_stamps_by_count_is_taken_back_after_a_loss(behind, record_braking):
    rig = behind(senders.StampsByCount())

    @contextlib.contextmanager
    def radio_lost(rig):
        with faults.changed(rig.headset.sender, loss=1.0):
            time.sleep(0.6)
        yield

    record_braking(survive(rig, radio_lost, "no fresh EEG"))


@pytest.mark.parametrize("program", [senders.MuseLsl, senders.MuseLslAthena])
def test_muse_lsl_drives_with_one_packet_in_100_lost(behind, program):
    rig = behind(program(seed=11))
    rig.drive()
    rig.headset.sender.loss = 0.01
    usable = []
    end_s = time.monotonic() + 60
    with rig.watching(lambda: usable.append(not rig.status.fault)):
        # Lost packets may stop the chair, and the rider arms again. The time lost counts.
        while time.monotonic() < end_s:
            with contextlib.suppress(UnaskedStopError):
                rig.drive()
            time.sleep(0.2)
    assert sum(usable) >= 0.95 * len(usable)


def test_emotivs_long_chunks_are_named_and_its_counter_and_restart_are_used(behind):
    program = senders.EmotivPro()
    program.chunk_samples = 64
    rig = behind(program)
    assert within(60.0, lambda: "chunks of 0.5 s" in rig.problems["eeg_acquisition"])
    program.chunk_samples = 4
    rig.drive()
    with faults.changed(program, loss=0.03):  # Without the counter, a stop within 7 s.
        keep_driving(rig, 12)
    assert "fresh EEG" not in str(rig.stop_reasons)
    survive(rig, faults.stream_ended, "no fresh EEG")


def test_a_unicorn_at_250_mv_drives(behind):
    rig = behind(senders.Unicorn())
    survive(rig, faults.clenched, "clench")


def test_256_hz_declared_and_200_sent_never_arms_and_names_both(behind):
    rig = behind(senders.Sender(256.0))
    with faults.changed(rig.headset, speed=200 / 256):
        named = r"delivers (199|200|201) Hz but declares 256"
        assert within(60.0, lambda: re.search(named, rig.problems["eeg_acquisition"]))
        rig.try_to_arm()
        assert not rig.status.armed
    assert within(ARM_AGAIN_S, lambda: not rig.status.fault)


def test_a_sender_at_99_7_percent_drives_for_30_minutes_with_no_stop(behind):
    rig = behind(senders.Sender())
    rig.headset.speed = 0.997
    rig.drive()
    rig.stop_reasons.clear()
    keep_driving(rig, 30 * 60)
    assert rig.stop_reasons == []
