"""What only the emulated board does. test/firmware/test_conformance.py has the rest."""

import pytest

from testbed.boards.driver_bench import TICK_S, DriverBench


def roll(bench, seconds, grip, start_m):
    """Outside physics, in which the wheels cover `grip` of what the motors ask."""
    for _ in range(round(seconds / TICK_S)):
        start_m += bench.board.wheels_mps[0] * grip * TICK_S
        bench.board.feed_travel(start_m, start_m)
        bench.run(TICK_S)
    return start_m


def test_fed_travel_is_what_the_encoders_count_and_watch():
    bench = DriverBench().arm()
    before_m = bench.driver.odometry.pose.x_m
    end_m = roll(bench, 2.0, 0.5, start_m=40.0)
    assert bench.driver.odometry.pose.x_m - before_m == pytest.approx(0.3, abs=0.01)
    assert bench.driver.report.enabled
    roll(bench, 0.4, 0.0, end_m)
    assert "blocked" in str(bench.driver.report.last_trip)
