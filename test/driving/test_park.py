import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.motion import STILL, Velocity

from .bench import SupervisorBench


def park(bench, parked=True):
    bench.supervisor.on_park(parked, bench.now_s)
    bench.step()
    return bench


def clench(bench, seconds=0.6):
    bench.begin_clench()
    bench.run(seconds)
    bench.clenching = False


def sign(bench, clench_s=0.6, pause_s=1.0):
    """The rider's sequence."""
    for _ in range(2):
        clench(bench, clench_s)
        bench.run(pause_s)
        bench.blink()
        bench.run(pause_s)
    return bench


@pytest.mark.parametrize("cause", ["clench", "stop button", "fault"])
@pytest.mark.parametrize(("after_s", "armed"), [(2.8, False), (3.2, True)])
def test_rule_3_nothing_arms_for_three_seconds_after_a_stop(cause, after_s, armed):
    bench = SupervisorBench().drive()
    if cause == "stop button":
        bench.supervisor.gate.on_stop(Cause(Code.BUTTON), bench.now_s)
    bench.clenching, bench.eeg_age_s = cause == "clench", float(cause == "fault")
    bench.step()
    bench.clenching, bench.eeg_age_s = False, 0.0
    assert bench.stopped
    bench.run(after_s - 1.1)
    assert bench.status.locked_out
    bench.begin_clench()
    bench.finish_long_clench()
    assert bench.status.armed is armed


def test_rule_3_parking_stops_the_chair_and_nothing_arms_until_it_is_lifted():
    bench = park(SupervisorBench().drive())
    assert bench.stopped
    assert bench.arm().stopped
    assert bench.status.parked
    assert str(bench.status.reason).startswith("Parked.")
    assert park(bench, False).stopped
    assert bench.arm().status.armed


def test_lifting_a_park_that_is_not_set_changes_nothing():
    assert park(SupervisorBench().drive(), False).output.velocity != STILL


def test_rule_8_an_attendant_can_move_a_parked_chair_and_it_stays_parked():
    bench = park(SupervisorBench())
    bench.attendant = STILL
    bench.run(1)
    bench.attendant = Velocity(0.1)
    bench.run(0.5)
    assert bench.output.velocity.linear_mps > 0
    assert bench.status.parked


def test_the_rider_sets_and_lifts_the_park_by_a_sequence():
    bench = sign(SupervisorBench())
    assert bench.status.parked
    bench.run(3)
    assert not sign(bench).status.parked
    assert bench.stopped


@pytest.mark.parametrize("options", [{"clench_s": 2.0}, {"pause_s": 5.5}])
def test_long_clenches_or_long_pauses_are_not_the_sequence(options):
    assert sign(park(SupervisorBench()), **options).status.parked


def test_chewing_with_blinks_in_it_does_not_lift_the_park():
    bench = park(SupervisorBench())
    for chews in (5, 1, 2, 1, 1, 3, 1):
        for _ in range(chews):
            clench(bench, 0.4)
            bench.run(0.3)
        bench.blink()
        assert bench.status.parked


def test_the_clench_that_stops_a_drive_does_not_begin_the_sequence():
    bench = SupervisorBench().drive()
    bench.run(3)
    assert not sign(bench).status.parked
