import pytest

from mi_bci_nodes.motors.motion import STILL, Pose
from mi_bci_nodes.steering.command import Command

from .bench import SupervisorBench


def blink_twice(bench, apart_s=2.0):
    bench.blink()
    bench.run(apart_s)
    bench.blink()
    return bench


def test_rule_4_one_blink_only_proposes_and_the_proposal_lapses():
    bench = SupervisorBench(confirm=True).arm()
    bench.blink()
    assert bench.status.proposal is Command.FORWARD
    assert str(bench.status.reason) == "Forward? Blink to confirm."
    bench.run(4.1)
    assert bench.status.proposal is Command.NONE
    assert (bench.status.armed, bench.pose) == (True, Pose())


@pytest.mark.parametrize(
    ("apart_s", "goes"), [(0.8, False), (1.2, True), (2, True), (3.8, True), (4.2, False)]
)
def test_rule_4_a_second_blink_in_time_carries_it_out(apart_s, goes):
    bench = blink_twice(SupervisorBench(confirm=True).arm(), apart_s)
    assert (bench.output.velocity != STILL) is goes


def test_one_blink_renews_a_drive_that_is_under_way():
    bench = blink_twice(SupervisorBench(confirm=True).arm())
    bench.run(5)
    bench.blink()
    bench.run(10)
    assert bench.pose.x_m == pytest.approx(3.4, abs=0.1)


@pytest.mark.parametrize(
    ("wait_s", "command"), [(1, Command.FORWARD), (3, Command.LEFT), (5, Command.RIGHT)]
)
def test_scanning_waits_on_the_offered_choice_for_the_second_blink(wait_s, command):
    bench = SupervisorBench(model=None, confirm=True).arm()
    bench.run(wait_s)
    bench.blink()
    bench.run(2)
    assert (bench.status.proposal, bench.status.highlight) == (command, Command.NONE)
    assert bench.pose == Pose()
    bench.blink()
    assert bench.status.last_command is command


def propose_by_imagery(bench, imagery):
    bench.imagery = imagery
    for _ in range(120):
        bench.step()
        if bench.status.proposal is not Command.NONE:
            break
    bench.imagery = (0.0, 0.0)


def test_rule_5_imagery_only_proposes_a_turn_and_a_blink_carries_it_out():
    bench = SupervisorBench(confirm=True).arm()
    propose_by_imagery(bench, (0.0, 1.0))
    bench.run(2)
    assert (bench.status.proposal, bench.pose) == (Command.RIGHT, Pose())
    bench.blink()
    assert bench.output.velocity.angular_radps < 0
    assert bench.output.velocity.linear_mps == 0


def test_rule_5_imagery_does_nothing_while_the_chair_moves():
    bench = blink_twice(SupervisorBench(confirm=True).arm())
    bench.imagery = (1.0, 0.0)
    for _ in range(110):
        bench.step()
        assert (bench.status.proposal, bench.output.velocity.angular_radps) == (Command.NONE, 0)


def test_imagery_cannot_swap_a_proposal_under_the_riders_second_blink():
    bench = SupervisorBench(confirm=True).arm()
    bench.run(4)
    bench.blink()
    bench.imagery = (1.0, 0.0)
    bench.run(3.5)
    bench.blink()
    assert bench.status.last_command is Command.FORWARD


def test_a_blink_during_a_turn_only_proposes_forward():
    bench = SupervisorBench(confirm=True).arm()
    propose_by_imagery(bench, (1.0, 0.0))
    bench.run(1.5)
    blink_twice(bench, 0.5)
    assert (bench.status.proposal, bench.status.travel) == (Command.FORWARD, Command.NONE)


def test_a_stop_withdraws_the_proposal():
    bench = SupervisorBench(confirm=True).arm()
    bench.blink()
    bench.begin_clench()
    assert bench.status.proposal is Command.NONE
