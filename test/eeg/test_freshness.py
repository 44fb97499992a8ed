import pytest

from mi_bci_nodes.eeg.freshness import Freshness


class Sender:
    """128 Hz, on a clock of its own."""

    def __init__(self):
        self.freshness = Freshness(128.0)
        self.now_s, self.offset_s = 50.0, 1e6
        self.flow(1)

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
    assert sender.flow(1.5)[-1] is not None


def test_a_backlog_in_one_batch_is_dropped():
    assert Sender().flow(1 / 32, count=128) == [None]


def test_a_stream_that_stays_behind_after_a_stall_stays_refused():
    sender = Sender()
    sender.now_s += 1
    sender.offset_s -= 1
    assert set(sender.flow(600)) == {None}
    assert "1.0 s old" in sender.freshness.doubt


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
    assert sender.flow(1)[-1] is not None


@pytest.mark.parametrize(("count", "trusted"), [(4, False), (15, True)])
def test_a_steady_loss_is_borne_only_if_small(count, trusted):
    answers = Sender().flow(20, period_s=1 / 8, count=count)
    assert {answer is not None for answer in answers[3:]} == {trusted}


def test_a_burst_that_comes_in_two_batches_is_no_loss():
    sender = Sender()
    for _ in range(20):
        assert None not in sender.flow(0.239, 0.239, count=1) + sender.flow(0.011, 0.011, count=31)


def test_a_wrong_declared_rate_is_named():
    sender = Sender()
    sender.now_s += 1
    assert set(sender.flow(3, count=2)) == {None}
    assert "delivers 64 Hz but declares 128" in sender.freshness.doubt
