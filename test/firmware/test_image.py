"""The real image: its pins, and the real driver on a pseudo-terminal."""

import subprocess

import pytest

from mi_bci_nodes.motors import protocol
from mi_bci_nodes.motors.motion import STILL, Velocity
from testbed.boards import build
from testbed.boards.driver_bench import FAULTS, FORWARD, CabledDriverBench

from .host import WheelHost


@pytest.fixture
def bench(boot, terminal):
    return CabledDriverBench(terminal, boot())


def test_no_output_is_ever_high_before_the_wheels_are_enabled(boot):
    board = boot()
    for millisecond in range(500):
        board.step(millisecond / 1000)
        assert board.outputs_off
    assert not board.d13_driven


def test_a_cut_emergency_stop_wire_cannot_float_low(boot):
    assert WheelHost(boot()).board.stop_pulled_up


def test_the_driver_moves_each_wheel_the_right_way_and_follows_it(bench):
    bench.arm(Velocity(0, 0.5))
    assert bench.board.duty[0] < 0 < bench.board.duty[1]
    assert bench.driver.odometry.velocity.angular_radps == pytest.approx(0.5, abs=0.05)
    assert bench.driver.battery_v == pytest.approx(25.2, abs=0.15)
    bench.command = STILL
    turned_rad = bench.run(0.5).driver.odometry.pose.yaw_rad
    assert turned_rad == pytest.approx(bench.travel_m / 0.28, abs=0.02)
    assert bench.board.outputs_off
    assert bench.driver.report.enabled


def test_the_brake_lets_go_before_the_motors_pull(boot):
    host = WheelHost(boot()).greet().drive(0.05)
    assert host.board.brake_released
    assert not any(host.board.duty)
    assert all(host.drive(0.05).board.duty)


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_turns_the_pins_off_within_half_a_second_and_they_stay_off(bench, name):
    inject, reason = FAULTS[name]
    before_m = bench.arm().travel_m
    inject(bench)
    bench.until(lambda: bench.board.outputs_off, 0.49)
    assert reason in str(bench.run(0.4).driver.report.last_trip)
    assert bench.travel_m - before_m < 0.13

    board = bench.board
    board.emergency_stop, board.encoder_b_cut, board.encoder_gains = 0, 0, (1, 1)
    bench.count, bench.command, bench.down = 1, FORWARD, bytes
    bench.terminal.plug()
    assert bench.stays_still(1.5)
    assert min(bench.arm().board.wheels_mps) > 0.25


def test_the_watchdog_bites_within_a_tenth_of_a_second(boot):
    host = WheelHost(boot()).greet().drive(1.0)
    host.board.hang()
    assert not host.drive(0.03).board.outputs_off
    assert host.drive(0.05).board.outputs_off


@pytest.mark.parametrize(
    ("full_speed_mps", "lag_s", "load_mps"),
    [(1.4, 0.15, 0), (2.3, 0.15, 0), (1.8, 0.05, 0), (1.8, 0.4, 0), (1.8, 0.15, 0.2)],
)
def test_the_speed_loop_copes_with_other_batteries_riders_and_slopes(
    boot, full_speed_mps, lag_s, load_mps
):
    host = WheelHost(boot()).greet()
    host.board.full_speed_mps, host.board.lag_s = full_speed_mps, lag_s
    host.board.load_mps = (load_mps, -load_mps)
    assert host.drive(3.5).board.wheels_mps == pytest.approx((0.3, 0.3), abs=0.015)
    before_m = host.travel_m
    assert host.idle(0.8).board.wheels_mps == (0, 0)
    assert host.travel_m - before_m < 0.07
    assert host.status.faults == 0


@pytest.mark.parametrize(("speed", "most"), [(200, 0.31), (600, 0.5)])
def test_a_weak_motor_does_not_wind_the_duty_up(boot, speed, most):
    host = WheelHost(boot()).greet().drive(1.5, speed)
    host.board.full_speed_mps *= 0.35
    duties = [host.drive(0.05, speed).board.duty[0] for _ in range(80)]
    assert max(duties) == pytest.approx(most, abs=0.01)


def test_a_wheel_told_to_stand_gets_no_power_whatever_its_encoder_says(boot):
    host = WheelHost(boot()).greet()
    host.board.encoder_gains, host.board.load_mps = (-1, 1), (0.1, 0)
    assert host.drive(1.0, 0, 200).board.duty[0] == 0


def test_a_flood_of_greetings_does_not_starve_the_control_loop(boot):
    host = WheelHost(boot()).greet().drive(1.0)
    hello = protocol.Message.HELLO
    host.run(0.3, lambda: b"".join(host.frame(hello, b"\1") for _ in range(12)))
    assert host.board.outputs_off
    assert host.reader.rejected == 0
    assert host.status.right_counts > 500  # A watchdog reset would have cleared it.


def test_open_loop_drives_without_encoders_and_says_so(boot, terminal):
    bench = CabledDriverBench(terminal, boot("-DOPEN_LOOP=1"))
    bench.board.encoder_gains = (0, 0)
    odometry = bench.arm().run(2.0).driver.odometry
    assert tuple(bench.board.duty) == pytest.approx((1 / 6, 1 / 6), abs=0.01)
    assert odometry.estimated
    assert odometry.pose.x_m == pytest.approx(0.85, abs=0.03)


def test_friction_duty_is_added_in_the_direction_of_travel(boot):
    host = WheelHost(boot("-DOPEN_LOOP=1 -DFRICTION_DUTY=100")).greet().drive(0.6, -180, 180)
    assert tuple(host.board.duty) == pytest.approx((-0.2, 0.2), abs=0.005)


def test_a_top_speed_above_one_metre_a_second_does_not_build(built, tmp_path):
    words = ["make", "-C", build.FIRMWARE, f"BUILD={tmp_path}", "DEFINES=-DTOP_SPEED_MMPS=1001"]
    done = subprocess.run(words, capture_output=True, text=True)
    assert "TOP_SPEED_MMPS: 100 to 1000" in done.stderr
    assert not list(tmp_path.iterdir())
