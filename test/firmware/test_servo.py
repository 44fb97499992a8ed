"""The servo firmware under simavr, and the emulated board that must behave as it does."""

import random
from itertools import pairwise

import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors import protocol
from mi_bci_nodes.motors.protocol import BoardKind, Message
from mi_bci_nodes.sim.boards.orthosis import EmulatedServoBoard
from mi_bci_nodes.therapy.actuation import servo
from mi_bci_nodes.therapy.device import load_device
from mi_bci_nodes.therapy.plan import load_plan
from testbed.boards.image_board import pulse_angles_deg

from .host import Host

LIMITS = list(load_device().values())


class ServoHost(Host):
    tick_s = 0.02

    def __init__(self, board):
        self.path = []
        super().__init__(board)

    def _hear(self, frame):
        if frame.type == Message.INFO:
            self.info = servo.INFO.unpack(frame.payload)
        else:
            self.state, self.faults, _, _, *cdeg = servo.STATUS.unpack(frame.payload)
            self.angles_deg = [one / 100 for one in cdeg]
            self.path.append(self.angles_deg)

    def move(self, seconds, degrees=(60,) * 6, speed=30, arming=1, ahead=1):
        payload = servo.MOVE.pack(arming, speed, *(round(100 * one) for one in degrees))
        return self.run(seconds, lambda: self.frame(Message.MOVE, payload, ahead))

    def ignores(self, **move):
        before = self.run(0.06).angles_deg
        return self.move(0.3, **move).angles_deg == before


@pytest.fixture
def image(boot):
    return ServoHost(boot(board="servo"))


@pytest.fixture(params=["image", "emulated"])
def host(request):
    if request.param == "image":
        return request.getfixturevalue("image")
    return ServoHost(EmulatedServoBoard(load_device()))


def test_the_board_has_the_limits_of_the_device_file(host):
    figures = [x for one in LIMITS for x in (one.lowest_deg, one.highest_deg, one.speed_degps)]
    assert host.greet().info == (protocol.VERSION, BoardKind.SERVOS, *figures)


def test_no_servo_gets_a_pulse_until_it_is_asked_to_move(image):
    assert not any(image.greet().move(0.2, (0,) * 6).board.pulses_us)
    pulses_us = image.move(0.2, (0, 0, 5, 0, 0, 0)).board.pulses_us
    assert [bool(one) for one in pulses_us] == [False, False, True, False, False, False]
    assert not image.board.d13_driven
    assert image.board.stop_pulled_up


def test_the_pulses_have_the_right_width_at_50_hz_and_traffic_does_not_shake_them(image):
    degrees = (45, 20.5, -20, 15, 25, -10)
    image.greet().move(1.0, degrees, speed=90)
    for _ in range(25):
        board = image.move(0.02, degrees).board
        assert list(board.pulses_us) == pytest.approx([1600, 1645, 1300, 1350, 1500, 1850], abs=1.5)
        assert list(board.periods_us) == pytest.approx([20_000] * 6, abs=5)


@pytest.mark.parametrize(("asked_deg", "end"), [(327, "highest_deg"), (-327, "lowest_deg")])
def test_a_host_that_asks_for_more_gets_the_boards_range_and_speed(host, asked_deg, end):
    host.greet().move(2.5, (asked_deg,) * 6, speed=255)
    assert host.angles_deg == [getattr(one, end) for one in LIMITS]
    for before, after in pairwise(host.path):
        for was, now, limits in zip(before, after, LIMITS, strict=True):
            assert abs(now - was) <= limits.speed_degps * 0.02 + 0.011


def test_the_pins_keep_to_the_limits_whatever_is_asked(image):
    dice, before = random.Random(0), [0.0] * 6
    image.greet()
    for _ in range(8):
        degrees = [dice.uniform(-327, 327) for _ in LIMITS]
        for _ in range(5):
            angles = pulse_angles_deg(image.move(0.1, degrees, speed=255).board)
            for was, now, limits in zip(before, angles, LIMITS, strict=True):
                assert limits.lowest_deg - 0.2 <= now <= limits.highest_deg + 0.2
                assert abs(now - was) <= limits.speed_degps * 0.11 + 0.3
            before = angles
    assert any(before)


def test_the_board_keeps_to_a_slower_speed_that_the_host_names(host):
    assert host.greet().move(1.0, speed=10).angles_deg == pytest.approx([10] * 6, abs=0.4)


def test_nothing_moves_before_a_greeting_or_with_arming_number_zero(host):
    assert host.ignores()
    assert host.greet().ignores(arming=0)


def test_a_stop_holds_the_limb_at_once_and_its_number_never_enables_again(host):
    moving_deg = host.greet().move(0.3).angles_deg[0]
    host.send(Message.STOP, ahead=0)
    assert host.ignores(arming=1)
    assert 5 < moving_deg <= host.angles_deg[0] < moving_deg + 1
    assert not host.ignores(arming=2)


@pytest.mark.parametrize("stuck", [False, True], ids=["silent", "repeating one frame"])
def test_a_dead_host_stops_the_limb_within_200_ms_however_far_its_target(host, stuck):
    moving_deg = host.greet().move(0.3).angles_deg[0]
    host.move(0.6, ahead=0) if stuck else host.run(0.6)
    assert host.state == protocol.TIMED_OUT
    assert host.angles_deg[0] <= moving_deg + 30 * 0.21
    assert host.ignores(arming=2)


def test_the_emergency_stop_holds_the_limb_and_nothing_resumes(host):
    host.greet().move(0.2).board.emergency_stop = 1
    assert host.ignores(arming=2)
    assert host.faults == protocol.EMERGENCY_STOP
    host.board.emergency_stop = 0
    assert host.ignores(arming=2)
    assert not host.ignores(arming=3)


def switch_supply(host, on):
    """The rig's divider on A0 is the one that the servos' supply is wired through."""
    if isinstance(host.board, EmulatedServoBoard):
        host.board.supply_on = on
    else:
        host.board.battery_v = 6.0 if on else 2.4  # The most that the pull-up leaves.
    return host


def test_when_the_servos_lose_their_supply_the_board_says_so_and_forgets_their_angles(host):
    switch_supply(host, True).greet().move(0.3)
    assert switch_supply(host, False).move(0.1).faults == servo.SUPPLY_LOST
    assert not any(switch_supply(host, True).move(0.1).angles_deg)
    assert not host.faults


def test_servos_get_no_pulse_when_their_supply_returns_but_keep_it_through_a_dip(image):
    image.greet().move(0.3)
    switch_supply(switch_supply(image, False).move(0.02), True).move(0.1)
    assert all(image.board.pulses_us)
    switch_supply(switch_supply(image, False).move(0.1), True).move(0.04)
    image.board.pulses_us = (0,) * 6
    assert not any(image.move(0.1).board.pulses_us)


@pytest.mark.parametrize("away_deg", [0.5, 40])
def test_a_reset_away_from_zero_is_told_to_the_next_host_as_a_loss_of_power(host, away_deg):
    host.greet().move(0.6, (away_deg, 0, 0, 0, 0, 0), speed=90)
    for _ in range(2):  # A port may be opened twice before anyone greets the board.
        host.board.reset()
        host.run(0.4)
    assert not any(host.angles_deg)
    assert host.greet().faults == (servo.SUPPLY_LOST if away_deg > 1 else 0)
    assert not host.run(0.3, lambda: host.frame(Message.STOP)).faults


class Driver:
    """A new driver that remembers nothing, as on another computer."""

    def __init__(self, host):
        device = load_device()
        self.host, self.link = host, servo.ServoLink(device, load_plan("left_hand", device))

    def run(self, seconds):
        host, link = self.host, self.link
        for _ in range(round(seconds / 0.02)):
            host.now_s += 0.02
            link.on_bytes(host.board.step(host.now_s), host.now_s)
            link.follow(None, host.now_s)
            host.board.receive(link.step(host.now_s), host.now_s)
        return link.report(host.now_s)


@pytest.mark.parametrize("failure", ["reset", "hang"])
def test_a_driver_moves_nothing_after_a_reset_at_60_degrees_until_zero_is_confirmed(image, failure):
    image.greet().move(0.9, (60, 0, 0, 0, 0, 0), speed=90)
    getattr(image.board, failure)()
    image.run(0.3).board.pulses_us = (0,) * 6
    driver = Driver(image)
    assert driver.run(1).fault == Cause(Code.SERVOS_LOST_POWER)
    assert not driver.link.confirm_zero()
    report = driver.run(0.1)
    assert (report.fault, report.pose["left_hand"]) == (None, 0)
    assert not any(image.board.pulses_us)


def test_a_board_that_keeps_its_angles_across_a_reset_is_not_believed():
    host = ServoHost(EmulatedServoBoard(load_device()))
    host.board.angles_deg[0] = 60.0
    driver = Driver(host)
    assert driver.run(1).fault == Cause(Code.SERVOS_LOST_POWER)
    assert driver.link.confirm_zero() == Cause(Code.SERVOS_OFF)


def test_an_open_wire_on_a0_holds_the_limb_and_moves_nothing(host):
    held_deg = host.greet().move(0.3).angles_deg[0]
    host.board.a0_open = 1
    assert host.ignores(arming=2)
    assert host.faults == servo.SUPPLY_UNSENSED
    assert held_deg <= host.angles_deg[0] < held_deg + 1.5
    assert Driver(host).run(0.3).fault == Cause(Code.SUPPLY_UNSENSED)
