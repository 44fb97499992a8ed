import math

import numpy as np
import pytest

from mi_bci_nodes.eeg.freshness import Freshness
from mi_bci_nodes.sim.headsets import senders

from .virtual_link import Link


class Sender:
    """128 Hz, on a clock of its own."""

    def __init__(self):
        self.freshness = Freshness(128.0)
        self.now_s, self.offset_s = 50.0, 1e6
        self.flow(2)

    def flow(self, seconds, period_s=1 / 32, count=4, drift=0.0):
        answers = []
        for _ in range(round(seconds / period_s)):
            self.now_s += period_s
            self.offset_s += drift * period_s
            answers.append(self.freshness.judge(count, self.now_s + self.offset_s, self.now_s))
        return answers


def test_a_steady_stream_is_stamped_on_our_clock():
    sender = Sender()
    assert sender.flow(1)[-1] == pytest.approx(sender.now_s)


def test_bursts_a_quarter_second_apart_are_live():
    assert None not in Sender().flow(10, period_s=0.25, count=32)


def test_a_backlog_flushed_under_new_stamps_is_dropped():
    sender = Sender()
    sender.now_s += 3
    assert set(sender.flow(1, count=16)) == {None}
    assert sender.flow(2)[-1] is not None


def test_a_backlog_that_builds_up_gradually_is_noticed():
    assert Sender().flow(10, drift=-0.05)[-1] is None


@pytest.mark.parametrize("jump_s", [-3600, -0.5, 0.5, 3600])
def test_a_clock_that_jumps_loses_nothing(jump_s):
    sender = Sender()
    sender.offset_s += jump_s
    assert None not in sender.flow(2)


@pytest.mark.parametrize("drift", [-0.001, 0.001])
def test_a_clock_that_drifts_never_makes_the_stream_look_old(drift):
    assert None not in Sender().flow(1800, drift=drift)


def test_a_dropout_that_could_splice_two_blinks_is_a_gap():
    sender = Sender()
    sender.now_s += 0.24
    assert sender.flow(0.125)[-1] is None
    assert sender.flow(8)[-1] is not None


def test_a_burst_that_comes_in_two_batches_is_no_loss():
    sender = Sender()
    for _ in range(20):
        assert None not in sender.flow(0.239, 0.239, count=1) + sender.flow(0.011, 0.011, count=31)


def flowing(sender, **options):
    link = Link(sender, **options)
    assert link.run(3).usable[-1]
    return link


def drop_out(link, seconds):
    before, link.sender.loss = link.sender.loss, 1.0
    link.run(seconds)
    link.sender.loss = before


@pytest.mark.parametrize("name", senders.SENDERS)
def test_each_sender_is_usable_at_once_and_again_after_a_dropout(name):
    link = flowing(senders.SENDERS[name]())
    assert link.run(10).share == 1
    drop_out(link, 0.6)
    after = link.run(12)
    assert 1 < after.recovered_s < 8
    assert after.usable[-1]


@pytest.mark.parametrize("frames_hz", [24.5, 24, 23, 20])
@pytest.mark.parametrize("jitter_s", [0.0, 0.008])
def test_a_slow_openbci_gui_is_a_growing_queue_despite_its_fresh_stamps(frames_hz, jitter_s):
    link = flowing(senders.OpenBciGui())
    slow = link.run(40, frames_hz=frames_hz, frame_jitter_s=jitter_s)
    assert slow.oldest_s < 0.35
    assert slow.stops == 1
    quick = link.run(12, frames_hz=60)
    assert quick.oldest_s < 0.35
    assert quick.usable[-1]


@pytest.mark.parametrize("recognised", [True, False])
def test_an_uneven_slow_gui_never_passes_for_level(recognised):
    link = flowing(senders.OpenBciGui(), recognised=recognised)
    assert link.run(120, frames_hz=24, frame_jitter_s=0.008).oldest_s < 0.35


def test_a_queue_that_empties_at_a_little_over_the_true_rate_is_waited_out():
    link = flowing(senders.OpenBciGui())
    link.run(10, frames_hz=23)
    flush = link.run(60, frames_hz=25.4)
    assert flush.oldest_s < 0.2
    assert flush.usable[-1]


def test_a_long_queue_is_not_forgiven_before_it_has_emptied():
    link = flowing(senders.OpenBciGui())
    link.run(70, frames_hz=24.5)
    assert link.run(75, frames_hz=25.5).oldest_s < 0.3


def behind_by_three_seconds():
    link = flowing(senders.OpenBciGui())
    link.run(15, frames_hz=20)
    return link


def test_a_queue_that_was_seen_to_grow_is_not_obeyed_when_it_levels_off():
    link = behind_by_three_seconds()
    assert link.run(40, frames_hz=25).share == 0
    assert "fallen 3.0 s behind" in str(link.freshness.doubt)
    for frames_hz in np.random.default_rng(0).normal(24.8, 0.4, 15):
        assert link.run(4, frames_hz=frames_hz, frame_jitter_s=0.002).share == 0
    assert link.run(12, frames_hz=60).usable[-1]


def test_a_restarted_node_knows_the_queue_that_the_one_before_saw():
    link = behind_by_three_seconds()
    link.freshness = Freshness(250.0, has_queue=True, backlog_s=link.freshness.backlog_s)
    assert link.run(15, frames_hz=25).share == 0


def test_scattered_losses_behind_the_gui_strand_nobody_once_they_end():
    link = flowing(senders.OpenBciGui())
    assert link.run(15, loss=0.03).stops
    assert "stream.board" in str(link.freshness.doubt)
    assert link.run(30, loss=0.0).usable[-1]


@pytest.mark.parametrize("frames_hz", [24, 26])
def test_a_queue_from_before_first_contact_is_never_obeyed(frames_hz):
    link = Link(senders.OpenBciGui())
    link.run(10, frames_hz=20)
    link.freshness = Freshness(250.0)
    assert link.run(20, frames_hz=frames_hz).share == 0


def test_samples_that_catch_up_when_none_seemed_missing_stop_the_chair():
    link = flowing(senders.Sender())
    link.speed = 1.05
    assert link.run(20).stops == 1
    assert "catching up" in str(link.freshness.doubt)


@pytest.mark.parametrize("may_queue", [True, False])
@pytest.mark.parametrize("name", ["plain", "stamps_by_count", "muse_lsl", "emotiv_pro"])
def test_a_sender_at_94_percent_stops_the_chair_within_12_s(name, may_queue):
    link = flowing(senders.SENDERS[name](), may_queue=may_queue)
    link.speed = 0.94
    assert link.run(12).stops
    link.speed = 1.0
    assert link.run(12).usable[-1]


def test_a_sender_that_skips_frames_is_not_excused_by_the_holes_in_its_stamps():
    link = flowing(senders.Sender())
    assert link.run(12, loss=0.06).stops


@pytest.mark.parametrize(
    ("speed", "seconds"),
    [(0.997, 120), (1.003, 120), pytest.param(0.997, 1800, marks=pytest.mark.long)],
)
@pytest.mark.parametrize("name", ["plain", "stamps_by_count"])
def test_a_clock_that_is_a_little_off_is_no_queue(name, speed, seconds):
    link = flowing(senders.SENDERS[name]())
    link.speed = speed
    assert link.run(seconds).share == 1


def test_a_fast_clock_is_not_taken_for_a_queue_that_empties():
    link = flowing(senders.Sender())
    link.speed = 1.02
    link.run(40)
    drop_out(link, 5)
    assert link.run(12).usable[-1]


@pytest.mark.parametrize("seconds", [120, pytest.param(900, marks=pytest.mark.long)])
@pytest.mark.parametrize("may_queue", [True, False])
@pytest.mark.parametrize("name", ["muse_lsl", "muse_lsl_athena"])
def test_muse_lsl_is_usable_with_one_packet_in_100_lost(name, may_queue, seconds):
    link = Link(senders.SENDERS[name](seed=7), may_queue=may_queue, jitter_s=0.015)
    link.run(3)
    assert link.run(seconds, loss=0.01).share >= 0.95


def test_a_counter_proves_a_loss_so_that_it_is_no_delay():
    link = flowing(senders.EmotivPro())
    assert link.run(20, loss=0.05).share == 1
    assert link.run(5, loss=0.25).stops
    assert "counter" in str(link.freshness.doubt)


@pytest.mark.parametrize("value", [0.0, math.nan, None], ids=["stuck", "nan", "noise"])
def test_a_counter_that_does_not_count_changes_nothing(value):
    link, rng = Link(senders.EmotivPro()), np.random.default_rng(0)
    link.sender._counter = lambda _: np.full(1, rng.uniform(0, 9) if value is None else value)
    assert link.run(5).usable[-1]
    link.speed = 0.94
    assert link.run(12).stops


def test_one_wild_value_of_the_counter_strands_nobody():
    link = flowing(senders.EmotivPro())
    link.sender._counter = lambda _: np.full(1, 1e6)
    link.run(0.01)
    del link.sender._counter
    link.run(12)
    assert link.run(5).share == 1


@pytest.mark.parametrize(("samples", "words"), [(64, "0.5 s"), (256, "2.0 s")])
def test_chunks_that_are_too_long_are_named(samples, words):
    link = Link(senders.EmotivPro())
    assert link.run(10, chunk_samples=samples).share == 0
    assert f"chunks of {words}" in str(link.freshness.doubt)
    assert "16 samples or fewer" in str(link.freshness.doubt)


def test_256_hz_declared_and_200_sent_is_refused_with_both_rates():
    link = Link(senders.Sender(256.0))
    link.speed = 200 / 256
    assert link.run(10).share == 0
    assert "delivers 200 Hz but declares 256" in str(link.freshness.doubt)


def test_a_backlog_that_comes_in_two_batches_is_dropped_but_not_called_a_chunk():
    freshness = Freshness(128.0)
    for push in range(160):
        freshness.judge(4, push / 32, push / 32)
    assert not freshness.doubt
    assert freshness.judge(4, 5.0, 6.0) is None
    assert freshness.judge(128, 6.0, 6.015) is None
    assert "not flowing steadily" in str(freshness.doubt)
