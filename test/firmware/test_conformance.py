"""docs/reference/protocol.md, held against both the firmware image and the emulated board."""

import itertools

import pytest

from mi_bci_nodes.motors import protocol
from mi_bci_nodes.motors.protocol import DRIVE, Message
from mi_bci_nodes.sim.boards.wheel_board import EmulatedBoard

from .host import WheelHost

GO = DRIVE.pack(1, 300, 300)


@pytest.fixture(params=["image", "emulated"])
def host(request):
    is_image = request.param == "image"
    return WheelHost(request.getfixturevalue("boot")() if is_image else EmulatedBoard())


@pytest.fixture
def moving(host):
    host.greet().drive(1.5)
    assert host.board.wheels_mps == pytest.approx((0.3, 0.3), abs=0.015)
    return host


def test_it_boots_still_and_obeys_nobody_before_the_handshake(host):
    assert host.status[:4] == (0, 0, 0, 0)
    assert host.ignores(arming=1)
    assert host.status.arming == 0


def test_the_handshake_describes_the_board_and_moves_nothing(host):
    assert host.greet().info == (1, 1, 600, 4000, 0)
    assert host.idle(1.0).status.state == protocol.GREETED
    assert host.travel_m == 0


def test_a_host_of_another_version_is_answered_but_not_obeyed(host):
    assert host.greet(version=2).info.version == 1
    assert host.ignores(arming=1)


def test_it_reports_fifty_times_a_second_in_numbered_frames(host):
    host.greet().heard.clear()
    host.idle(6.0)
    assert len(host.heard) == pytest.approx(300, abs=2)
    assert {(b.sequence - a.sequence) % 256 for a, b in itertools.pairwise(host.heard)} == {1}
    assert host.reader.rejected == 0


def test_it_reports_the_battery(host):
    host.board.battery_v = 22.0
    assert host.run(0.1).status.battery_mv == pytest.approx(22_000, abs=150)


@pytest.mark.parametrize("speeds", [(300, 300), (-140, 140), (0, -200), (600, 20), (-30, -30)])
def test_each_wheel_keeps_its_speed_and_counts_its_travel(host, speeds):
    host.greet().drive(3.0, *speeds)
    assert host.board.wheels_mps == pytest.approx([speed / 1000 for speed in speeds], abs=0.012)
    assert (host.status.left_mmps, host.status.right_mmps) == pytest.approx(speeds, abs=20)
    host.idle(0.8)
    for side, counts in enumerate((host.status.left_counts, host.status.right_counts)):
        true_m = sum(wheels[side] for wheels in host.speeds_mps) / 100
        assert ((counts + 2**31) % 2**32 - 2**31) / 4000 == pytest.approx(true_m, abs=0.003)
    assert host.status.faults == 0


def test_speed_and_acceleration_are_limited(host):
    host.greet().drive(3.0, 32767, -32768)
    assert host.board.wheels_mps == pytest.approx((0.6, -0.6), abs=0.015)
    left = [wheels[0] for wheels in host.speeds_mps]
    assert max(left) < 0.65
    assert max(b - a for a, b in zip(left, left[20:], strict=False)) / 0.2 < 0.75


def test_sudden_changes_of_direction_are_no_fault(host):
    host.greet()
    for speeds in [(600, 600), (-600, -600), (140, -140), (-140, 140), (600, 0), (-30, 30)] * 2:
        assert host.drive(1.5, *speeds).enabled


def test_a_stop_is_ramped_and_short(moving):
    before_m = moving.travel_m
    assert min(moving.idle(0.06).board.wheels_mps) > 0.2
    assert moving.idle(0.3).board.wheels_mps == (0, 0)
    assert moving.travel_m - before_m < 0.05


def test_the_chair_keeps_to_its_arc_while_it_stops(host):
    host.greet().drive(2.5, 600, 300).idle(0.2)
    left, right = host.board.wheels_mps
    assert right / left == pytest.approx(0.5, abs=0.05)


STOPS = {
    "stop": lambda host: host.send(Message.STOP),
    "stop with an old number": lambda host: host.send(Message.STOP, ahead=-5),
    "arming number zero": lambda host: host.send(Message.DRIVE, DRIVE.pack(0, 300, 300)),
}


@pytest.mark.parametrize("how", STOPS)
def test_after_a_stop_only_a_new_arming_number_moves_it(moving, how):
    STOPS[how](moving).drive(0.5)
    assert moving.ignores(arming=1)
    assert moving.drive(1.0, arming=2).board.wheels_mps[0] > 0.25


def test_a_new_host_finds_it_stopped(moving):
    assert not moving.greet().enabled
    assert moving.drive(0.1).enabled


def test_a_pause_short_of_the_timeout_is_ridden_out(moving):
    assert moving.run(0.16).drive(0.1).enabled


NOT_A_HEARTBEAT = {
    "silence": lambda host: b"",
    "bad CRC": lambda host: host.frame(Message.DRIVE, GO).replace(b"\x2c", b"\x2d", 1),
    "repeated": lambda host: host.frame(Message.DRIVE, GO, ahead=0),
    "old": lambda host: host.frame(Message.DRIVE, GO, ahead=-1 - len(host.speeds_mps) % 50),
    "short": lambda host: host.frame(Message.DRIVE, GO[:-1]),
    "long": lambda host: host.frame(Message.DRIVE, GO + b"\0"),
    "unknown type": lambda host: host.frame(0x20, GO),
    "a question": lambda host: host.frame(Message.ASK_BREAKAWAY),
    "empty hello": lambda host: host.frame(Message.HELLO),
}


@pytest.mark.parametrize("what", NOT_A_HEARTBEAT)
def test_it_stops_after_200_ms_without_a_valid_frame_and_stays_stopped(moving, what):
    moving.run(0.23, lambda: NOT_A_HEARTBEAT[what](moving))
    assert moving.status.state == protocol.TIMED_OUT
    assert moving.drive(0.3).board.wheels_mps == (0, 0)
    assert moving.ignores(arming=2)
    assert moving.greet().drive(0.1, arming=3).enabled


def test_noise_is_counted_and_does_not_spoil_the_stop_behind_it(moving):
    moving.board.receive(b"\x55" * 70, moving.now_s)
    assert not moving.send(Message.STOP).run(0.05).enabled
    assert moving.status.rejected == 1


def test_the_emergency_stop_spends_every_number_until_it_is_released(moving):
    moving.board.emergency_stop = True
    assert moving.drive(0.13).board.wheels_mps == (0, 0)
    assert moving.status.faults == protocol.EMERGENCY_STOP
    assert moving.ignores(arming=2)
    moving.board.emergency_stop = False
    assert moving.ignores(arming=2)
    assert moving.status.faults == 0
    assert moving.drive(0.1, arming=3).enabled


@pytest.mark.parametrize("side", [0, 1])
@pytest.mark.parametrize(
    ("speed", "gain", "fault", "within_s"),
    [
        (300, 0, protocol.ENCODER_LOST, 0.32),
        (-40, 0, protocol.ENCODER_LOST, 0.85),
        (300, -1, protocol.ENCODER_REVERSED, 0.33),
        (-40, -1, protocol.ENCODER_REVERSED, 0.33),
        (300, 0.08, protocol.STALL, 1.1),
        (600, 3.0, protocol.OVERSPEED, 0.3),
    ],
)
def test_a_wheel_fault_holds_until_a_new_arming_number(host, side, speed, gain, fault, within_s):
    host.greet().drive(1.5, speed)
    host.board.encoder_gains = (1, gain) if side else (gain, 1)
    assert host.drive(within_s, speed).status.faults == fault
    host.board.encoder_gains = (1, 1)
    assert host.idle(0.4).ignores(arming=1)
    assert host.status.faults == fault
    assert host.drive(1.0, arming=2).board.wheels_mps[0] > 0.25


def test_a_fault_that_has_not_cleared_comes_back_after_a_new_arming_number(host):
    host.board.encoder_gains = (0, 1)
    for arming in (1, 2):
        before_m = host.travel_m
        assert host.greet().drive(0.9, arming=arming).status.faults == protocol.ENCODER_LOST
        assert host.idle(0.4).travel_m - before_m < 0.25


def push(board, speed_mps):
    """By hand, against the brake."""
    if isinstance(board, EmulatedBoard):
        board.wheels_mps = (speed_mps, speed_mps)
    else:
        board.speed_mps = (speed_mps, speed_mps)
    return b""


def test_a_chair_pushed_by_hand_can_be_armed_again_once_it_stands(host):
    host.greet().run(0.5, lambda: push(host.board, 1.2) + host.frame(Message.STOP))
    assert host.status.faults == protocol.OVERSPEED
    assert not host.idle(0.1).drive(0.06, arming=1).enabled
    assert host.idle(0.5).drive(1.0, arming=2).board.wheels_mps[0] > 0.25


@pytest.mark.parametrize("speeds", [(30, 30), (60, 60), (-140, 140), (300, 300)])
@pytest.mark.parametrize("duty", [100, 200])
def test_carpet_is_no_encoder_fault_and_its_breakaway_duty_is_told(host, speeds, duty):
    host.board.breakaway_duty = (duty, duty)
    assert host.greet().drive(2.0, *speeds).enabled
    assert host.board.wheels_mps == pytest.approx([speed / 1000 for speed in speeds], abs=0.02)
    host.send(Message.ASK_BREAKAWAY).drive(0.05, *speeds)
    assert host.breakaway == pytest.approx((duty + 15, duty + 15), abs=25)


def test_a_reset_stops_it_and_forgets_the_host(moving):
    moving.board.reset()
    assert moving.drive(0.6).status.state == 0
    assert moving.ignores(arming=2)
