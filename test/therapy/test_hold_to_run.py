"""The held return: safety rule 2's one exception, and its bounds."""

from dataclasses import replace

import pytest

from mi_bci_nodes.causes import Code, sentence
from mi_bci_nodes.gestures.reading import SignalFault
from mi_bci_nodes.therapy.hold_to_run import Hold, HoldAction
from mi_bci_nodes.therapy.settings import OUTPUTS
from mi_bci_nodes.therapy.status import Phase

from .bench import SessionBench, top_speed_degps


@pytest.fixture(params=OUTPUTS)
def stretched(request):
    bench = SessionBench(request.param).moving()
    bench.clench()
    return bench.run(1)


def test_a_patient_who_clenches_in_pain_is_brought_to_rest_by_a_held_return(stretched):
    stretched.clenching, first = True, len(stretched.path)
    stretched.run(0.1).clench()
    stretched.press()
    while stretched.status.phase is Phase.RETURNING:
        stretched.run(0.2).clench()
    assert stretched.run(5).status.reason.code is Code.RETURNED
    angles = [max(pose.values()) for _, _, pose in stretched.path[first:]]
    assert angles == pytest.approx(sorted(angles, reverse=True), abs=0.01)
    assert angles[-1] < 0.05
    assert 9 < top_speed_degps(stretched.path[first:]) <= 10.05


def test_a_held_return_goes_on_when_the_eeg_is_lost(stretched):
    stretched.press().run(0.2).eeg = False
    assert stretched.until(Phase.HALTED).status.at_rest


@pytest.mark.parametrize(("how", "within_s"), [("release", 0.1), ("silence", 0.25)])
def test_a_held_return_ends_within_a_quarter_of_a_second(stretched, how, within_s):
    ended_s = stretched.press().run(1).now_s
    if how == "release":
        stretched.release()
    stretched.holding = None
    assert ended_s - 0.05 < stretched.run(3).last_moved_s <= ended_s + within_s
    assert not stretched.status.at_rest


def silence(bench):
    hold, bench.holding = bench.holding, None
    bench.run(0.2).holding = hold


@pytest.mark.parametrize("halt", [SessionBench.tap_emergency_stop, SessionBench.stop, silence])
def test_after_a_halt_the_button_must_be_pressed_again(stretched, halt):
    halt(stretched.press().run(0.6))
    halted_s = stretched.now_s
    assert stretched.run(3).last_moved_s <= halted_s + 0.1
    assert stretched.press().until(Phase.HALTED).status.at_rest


def test_a_press_under_the_emergency_stop_is_refused_and_does_not_wait_for_its_release(stretched):
    stretched.tap_emergency_stop()
    assert "emergency stop" in sentence(stretched.press().status.refusal)
    assert stretched.run(2).last_moved_s < stretched.now_s - 2


@pytest.mark.parametrize(("held", "age_s"), [(True, 0.5), (False, 0.0)])
def test_an_old_press_or_a_mere_release_starts_nothing(stretched, held, age_s):
    now_s = stretched.now_s
    stretched.session.on_hold(Hold(HoldAction.RETURN, 7, held, now_s - age_s), now_s)
    assert stretched.status.reason.code is Code.CLENCH


def test_another_press_does_not_keep_a_return_going(stretched):
    ended_s = stretched.press().run(0.6).now_s
    stretched.holding = replace(stretched.holding, press=99)
    assert stretched.run(2).last_moved_s <= ended_s + 0.25


def test_the_service_does_not_return_against_a_clench_and_points_to_the_button(stretched):
    stretched.clenching = True
    assert "Hold the return" in sentence(stretched.run(0.1).session.return_to_rest(stretched.now_s))


def test_a_clench_halts_the_services_return_even_if_that_began_without_eeg(stretched):
    stretched.signal_fault = SignalFault.RAILED
    assert not stretched.run(0.1).session.return_to_rest(stretched.now_s)
    stretched.run(0.5).signal_fault, stretched.clenching = SignalFault.NONE, True
    assert "clenched" in sentence(stretched.run(0.1).status.reason)


def test_the_services_return_does_not_inherit_the_exception_from_a_held_one(stretched):
    stretched.press().run(0.3).release().run(0.5)
    assert not stretched.session.return_to_rest(stretched.now_s)
    assert stretched.run(0.5).status.phase is Phase.RETURNING
    stretched.clench()
    assert stretched.status.phase is Phase.HALTED
