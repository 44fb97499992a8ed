"""Servos that lose power forget where they are, and their next pulse would throw the limb."""

import pytest

from mi_bci_nodes.causes import sentence
from mi_bci_nodes.sim.boards.limb import SimulatedJoint
from mi_bci_nodes.therapy.actuation.servo import ServoLink
from mi_bci_nodes.therapy.actuation.servo_memory import ServoMemory, memory_path
from mi_bci_nodes.therapy.status import Phase

from .bench import DEVICE, SessionBench


def lose_supply(bench):
    bench.orthosis.board.supply_on = False
    bench.run(0.5).orthosis.board.supply_on = True


def restart_driver(bench, path):
    memory = ServoMemory(path)
    memory.remember(bench.orthosis.link.away)
    memory.close()
    bench.orthosis.link = ServoLink(DEVICE, bench.plan, away=ServoMemory(path).away)


@pytest.fixture
def bench():
    return SessionBench(limb=SimulatedJoint(stiffness_per_deg=0))


@pytest.mark.parametrize("restart", ["never", "before the loss", "after the loss"])
@pytest.mark.parametrize(
    "lose",
    [lose_supply, lambda b: b.orthosis.board.lose_power(), lambda b: b.orthosis.board.reset()],
)
@pytest.mark.parametrize("after_s", [0.6, 1.5])
def test_after_a_loss_of_power_nothing_moves_until_zero_is_confirmed(
    bench, tmp_path, after_s, lose, restart
):
    bench.resume().until(Phase.MOVING).run(after_s).clench()
    bench.run(1)
    if restart == "before the loss":
        restart_driver(bench, tmp_path / "away")
    lose(bench)
    if restart == "after the loss":
        restart_driver(bench.run(1), tmp_path / "away")
    session, stranded = bench.run(1).session, bench.pose
    for request in (session.resume, session.return_to_rest, session.check_range):
        assert "lost power" in sentence(request(bench.now_s))
    assert bench.press().run(1).pose == stranded

    for joint in bench.limb.joints.values():
        joint.angle_deg = 0.0
    assert not session.confirm_zero(bench.orthosis.link.confirm_zero, bench.now_s)
    restart_driver(bench.run(1), tmp_path / "away")
    assert bench.run(1).resume().status.phase is Phase.REST  # And not the rest of the movement.


def test_a_supply_that_fails_at_rest_is_noticed_and_cannot_be_confirmed_while_it_is_off(bench):
    bench.resume().orthosis.board.supply_on = False
    assert "lost power" in sentence(bench.run(0.1).status.reason)
    assert "Switch the servos" in sentence(bench.orthosis.link.confirm_zero())


def test_a_restart_that_does_not_reset_the_board_can_return_the_limb(bench, tmp_path):
    bench.moving().clench()
    restart_driver(bench.run(1), tmp_path / "away")
    assert bench.run(1).press().until(Phase.HALTED).run(0.1).status.at_rest
    assert not bench.orthosis.link.away


def test_the_memory_falls_back_to_the_log_folder_and_names_a_failure(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "file"))
    assert memory_path(str(tmp_path / "tty"), fallback=tmp_path).parent == tmp_path
    memory = ServoMemory(tmp_path / "gone" / "away")
    memory.remember(True)
    memory.close()
    assert "could not be remembered" in sentence(memory.fault)
