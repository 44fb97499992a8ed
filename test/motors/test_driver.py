import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.driver import Driver
from mi_bci_nodes.motors.frames import Frame, FrameReader, encode
from mi_bci_nodes.motors.motion import STILL, Velocity
from mi_bci_nodes.motors.protocol import DRIVE, INFO, Message
from mi_bci_nodes.motors.settings import DriverSettings
from mi_bci_nodes.sim.boards.wheel_board import EmulatedBoard
from testbed.boards.driver_bench import FORWARD, DriverBench, corrupt, cut, set_to

TWO = Cause(Code.SECOND_PUBLISHER, "two")


def portless():
    driver = Driver(Chair(), DriverSettings(controller="none"))
    driver.on_enable(0, 0.0)
    return driver


def test_cmd_vel_alone_moves_nothing():
    bench = DriverBench()
    bench.command = FORWARD
    assert bench.stays_still()
    assert bench.driver.output == STILL
    assert bench.driver.report.fault is None


@pytest.mark.parametrize("command_first", [True, False])
def test_the_command_may_come_on_either_side_of_the_enable(command_first):
    driver = portless()
    calls = [lambda: driver.on_command(FORWARD, 0.0), lambda: driver.on_enable(1, 0.0)]
    for call in calls if command_first else reversed(calls):
        call()
        driver.step(0.0)
    assert driver.output == FORWARD


def test_arming_does_not_revive_an_old_command():
    driver = portless()
    driver.on_command(FORWARD, 0.0)
    driver.step(0.2)
    driver.on_enable(1, 0.4)
    assert driver.report.enabled
    assert driver.output == STILL
    driver.on_command(FORWARD, 0.4)
    driver.on_enable(0, 0.41)
    driver.on_enable(2, 0.42)
    assert driver.output == STILL


FAULTS = {
    "cmd_vel lost": (set_to("command", None), "coming on cmd_vel"),
    "NaN": (set_to("command", Velocity(0.1, math.nan)), "not finite"),
    "infinite": (set_to("command", Velocity(-math.inf, 0)), "not finite"),
    "huge speed": (set_to("command", Velocity(-1.01, 0)), "more than 1 m/s"),
    "huge turn": (set_to("command", Velocity(0, 1e308)), "more than 1 m/s"),
    "second publisher": (lambda bench: bench.driver.on_outside_fault(TWO), "two"),
    "wire from board cut": (set_to("up", cut), "fell silent"),
    "some bytes to board corrupted": (set_to("down", corrupt(0.05)), "corrupts"),
    "some bytes from board corrupted": (set_to("up", corrupt(0.03)), "corrupts"),
    "reset": (lambda bench: bench.board.reset(), "fell silent"),
}


@pytest.mark.parametrize("name", FAULTS)
def test_a_fault_brakes_within_half_a_second_and_nothing_resumes(name):
    inject, reason = FAULTS[name]
    bench = DriverBench().arm()
    assert bench.board.wheels_mps == (0.3, 0.3)
    inject(bench)
    bench.until(lambda: bench.board.braking, 0.45)
    bench.run(0.4)
    assert reason in str(bench.driver.report.last_trip)

    bench.count, bench.command, bench.up, bench.down = 1, FORWARD, bytes, bytes
    bench.driver.on_outside_fault(None)
    assert bench.stays_still(2.0)
    assert bench.arm().board.wheels_mps == (0.3, 0.3)


def test_a_tap_on_the_emergency_stop_between_two_reports_still_trips():
    bench = DriverBench().arm()
    bench.board.emergency_stop = True
    bench.board.receive(b"", bench.now_s)
    bench.board.emergency_stop = False
    assert "stopped itself" in str(bench.run(0.1).driver.report.last_trip)


def test_one_spoiled_frame_is_ridden_out():
    bench = DriverBench().arm()
    bench.up = bench.down = corrupt(0.2)
    bench.run(0.02)
    bench.up = bench.down = bytes
    assert bench.run(1.0).driver.report.enabled


def test_a_board_that_repeats_one_frame_counts_as_silent():
    bench = DriverBench().arm()
    last = bench.board.step(bench.now_s + 0.02)
    bench.up = lambda data: last
    assert "fell silent" in str(bench.run(0.4).driver.report.last_trip)


def test_a_board_that_never_takes_the_arming_trips():
    bench = DriverBench().run(0.2)
    reader = FrameReader()
    bench.down = lambda data: b"".join(
        encode(Frame(Message.STOP, frame.sequence, b"")) for frame in reader.read(data)
    )
    bench.count = 1
    assert "ignores" in str(bench.run(0.4).driver.report.last_trip)


def test_a_thawed_driver_does_not_act_on_its_backlog():
    driver = portless()
    driver.on_enable(1, 0.0)
    for index, count in enumerate([1, 1, 0, 0, 2, 2]):
        now_s = 3.0 + index / 1000
        driver.on_enable(count, now_s)
        driver.on_command(FORWARD, now_s)
        assert driver.output == STILL
    assert "held up" in str(driver.report.last_trip)


@pytest.mark.parametrize("by_disarming", [True, False])
def test_a_stop_does_not_wait_for_the_rate_limit(by_disarming):
    bench = DriverBench().arm()
    now_s = bench.now_s + 0.001
    assert bench.driver.step(now_s) == b""
    if by_disarming:
        bench.driver.on_enable(0, now_s)
    else:
        bench.driver.on_command(STILL, now_s)
    bench.board.receive(bench.driver.step(now_s), now_s)
    assert bench.board.braking
    assert bench.driver.step(now_s) == b""


@pytest.mark.parametrize(("driver_mps", "board_mps"), [(0.4, 0.6), (1.0, 0.4)])
def test_a_fast_command_is_slowed_along_its_arc(driver_mps, board_mps):
    bench = DriverBench(EmulatedBoard(board_mps), max_speed_mps=driver_mps).arm(Velocity(0.9, 0.9))
    output = bench.driver.output
    assert output.linear_mps == pytest.approx(output.angular_radps)
    assert max(output.wheels_mps(Chair().track_m)) == pytest.approx(0.4)
    (frame,) = FrameReader().read(bench.driver.step(bench.now_s + 0.02))
    assert DRIVE.unpack(frame.payload)[2] == 400


@pytest.mark.parametrize(
    ("info", "complaint"),
    [
        (bytes([2, 1]), "version 2"),
        (b"", "version unknown"),
        (bytes([1, 2, 9]), "does not drive wheels"),
        (bytes([1, 1, 9]), "describes itself wrongly"),
        (INFO.pack(1, 1, 600, 0, 0), "describes itself wrongly"),
    ],
)
def test_a_foreign_board_is_refused_by_name(info, complaint):
    bench = DriverBench()
    bench.up = lambda data: encode(Frame(Message.INFO, 1, info))
    assert complaint in str(bench.run(4.0).driver.report.fault)


def test_a_board_that_stays_deaf_is_reported():
    bench = DriverBench()
    bench.up = cut
    assert "Waiting" in str(bench.run(2.0).driver.report.fault)
    assert "does not answer" in str(bench.run(2.0).driver.report.fault)


def test_odometry_follows_the_wheels_and_does_not_jump_at_a_reset():
    bench = DriverBench().arm(Velocity(-0.3, 0))
    bench.command = STILL
    odometry = bench.run(0.5).driver.odometry
    assert odometry.pose.x_m == pytest.approx(-bench.travel_m, abs=0.001)
    assert odometry.wheel_angles_rad[0] == pytest.approx(-bench.travel_m / 0.17, abs=0.01)
    assert not odometry.estimated
    assert bench.driver.battery_v == 25.2
    bench.board.reset()
    assert bench.run(2.0).driver.odometry == odometry
    turning = bench.arm(Velocity(0, 0.5)).driver.odometry
    assert turning.velocity.angular_radps == pytest.approx(0.5)
    assert turning.pose.yaw_rad > 0.3


def test_more_armings_than_a_byte_holds():
    bench = DriverBench().run(0.2)
    for count in range(1, 300):
        bench.count, bench.command = count, FORWARD
        assert not bench.run(0.1).board.braking
        bench.count = 0
        bench.run(0.1)


EVENTS = st.one_of(
    st.tuples(st.just("count"), st.integers(-1, 6)),
    st.tuples(st.just("command"), st.builds(Velocity, st.floats(), st.floats())),
    st.tuples(st.just("command"), st.builds(Velocity, st.floats(-1, 1), st.floats(-2, 2))),
    st.tuples(st.just("fault"), st.sampled_from(["", "", "fault"])),
    st.tuples(st.just("wait"), st.sampled_from([0.01, 0.1, 0.2, 0.3])),
)


@given(st.lists(EVENTS, min_size=10, max_size=60))
def test_in_any_order_of_events_only_a_new_count_enables_and_speed_is_bounded(events):
    driver, now_s, highest = portless(), 0.0, 0
    for kind, value in events:
        was_enabled = driver.report.enabled
        if kind == "count":
            driver.on_enable(value, now_s)
        elif kind == "command":
            driver.on_command(value, now_s)
        elif kind == "fault":
            driver.on_outside_fault(value)
        else:
            now_s += value
        driver.step(now_s)
        if driver.report.enabled:
            assert was_enabled or (kind == "count" and value > highest)
            assert not driver.report.fault
            assert max(map(abs, driver.output.wheels_mps(Chair().track_m))) < 0.6001
        else:
            assert driver.output == STILL
        highest = max(highest, value) if kind == "count" else highest
