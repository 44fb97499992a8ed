import pytest

from mi_bci_nodes.motors.motion import STILL, Velocity
from mi_bci_nodes.motors.sabertooth import Command, packet, ramp_time_s
from test.motors.sabertooth import EmulatedSabertooth
from testbed.boards.driver_bench import FORWARD, CabledDriverBench, cut


@pytest.fixture
def bench(terminal):
    return CabledDriverBench(terminal, EmulatedSabertooth(), controller="sabertooth")


def packets(bench, seconds):
    sent = bytearray()
    bench.down = lambda data: sent.extend(data) or data
    bench.run(seconds)
    return [tuple(sent[start : start + 4]) for start in range(0, len(sent), 4)]


def test_the_bytes_are_those_of_the_makers_guide(bench):
    # Spelled out, because the emulated controller shares the driver's constants.
    bench.arm(Velocity(0, 0.5))
    assert set(packets(bench, 0.2)) == {(128, 14, 2, 16), (128, 1, 10, 11), (128, 4, 10, 14)}
    bench.arm(Velocity(0, -0.5))
    assert set(packets(bench, 0.2)) == {(128, 14, 2, 16), (128, 0, 10, 10), (128, 5, 10, 15)}
    assert packet(Command.RAMP, 18) == bytes([128, 16, 18, 34])
    assert ramp_time_s(1) == pytest.approx(1 / 4, rel=0.03)
    assert ramp_time_s(18) == pytest.approx(2.1, rel=0.01)


def test_it_drives_and_its_odometry_is_marked_as_estimated(bench):
    bench.arm()
    assert bench.board.wheels_mps == pytest.approx((0.3, 0.3), abs=0.01)
    bench.count, before_m = 0, bench.travel_m
    odometry = bench.run(1.0).driver.odometry
    assert bench.travel_m - before_m < 0.05
    assert odometry.estimated
    assert odometry.pose.x_m == pytest.approx(bench.travel_m, abs=0.02)
    assert bench.driver.battery_v is None


def test_the_user_is_told_which_rules_it_cannot_meet_and_that_ports_swap_numbers(bench):
    text = " ".join(bench.driver.warnings)
    assert all(words in text for words in ("rules 7 and 9", "rule 6", "by-id"))


def test_power_is_capped(terminal):
    bench = CabledDriverBench(
        terminal, EmulatedSabertooth(), controller="sabertooth", max_speed_mps=1.0
    )
    assert bench.arm(Velocity(1.0, 0)).board.power == [38, 38]


def test_an_unplugged_adapter_comes_back_disarmed_and_the_ramp_goes_to_eeprom_once(bench, terminal):
    assert bench.run(3.0).board.eeprom_writes == 0
    bench.arm().arm()
    terminal.unplug()
    bench.run(1.0)
    terminal.plug()
    assert bench.stays_still(3.0)
    bench.arm()
    assert (bench.board.ramp, bench.board.eeprom_writes) == (18, 1)


@pytest.mark.parametrize("power_cycled", [False, True])
def test_a_dead_driver_stops_it_even_after_it_forgot_its_timeout(bench, power_cycled):
    bench.arm()
    if power_cycled:
        bench.board.reset()
        bench.until(lambda: not bench.board.braking, 0.1)
    bench.down = cut
    bench.until(lambda: bench.board.braking, 0.25)


@pytest.mark.parametrize("says", [b"$GPGGA,,,,", bytes([0, 0xF8])], ids=["text", "wrong baud"])
def test_another_device_on_its_port_is_named_and_never_armed(bench, says):
    bench.up = lambda data: says
    bench.run(0.1).up = bytes
    bench.run(15.0).count, bench.command = 1, FORWARD
    assert bench.stays_still()
    assert "Sabertooth never does" in str(bench.driver.report.fault)


def test_a_stray_byte_is_no_other_device(bench):
    for _ in range(5):
        bench.terminal.write(b"\xff")
        bench.run(11.0)
    assert not bench.driver.report.fault


def test_a_stop_leads_its_write_and_the_line_is_never_full(bench):
    bench.arm()
    assert len(packets(bench, 1.0)) * 4 < 960 / 2
    bench.driver.on_command(STILL, bench.now_s)
    assert bench.driver.step(bench.now_s).startswith(bytes([128, 0, 0, 0, 128, 4, 0, 4]))
