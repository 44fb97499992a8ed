import pytest

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.driver import Driver
from mi_bci_nodes.motors.motion import Pose, Velocity
from mi_bci_nodes.motors.settings import DriverSettings
from mi_bci_nodes.sim.physics import PhysicsBoard, Referee
from mi_bci_nodes.sim.progress import Score
from mi_bci_nodes.sim.worlds.floorplan import load_floorplan

STEP_S = 0.02
CRUISE_RADPS = 0.3 / Chair().wheel_radius_m


class PhysicsBench:
    """The real driver, and wheels that do as they are told in the simulator's time."""

    def __init__(self):
        self.driver, self.board = Driver(Chair(), DriverSettings()), PhysicsBoard(Chair(), 0.6)
        self.now_s = self.sim_s = self.angle_rad = 0.0
        self.driver.on_port(None, 0.0)
        self.run(2.0, count=0)

    def run(self, seconds, *, count=1, pace=1.0, driver_alive=True, grip=1.0):
        for _ in range(round(seconds / STEP_S)):
            self.now_s += STEP_S
            self.sim_s += STEP_S * pace
            self.angle_rad += self.board.wheels_radps[0] * STEP_S * pace * grip
            self.board.on_wheels((self.angle_rad, self.angle_rad), self.sim_s, self.now_s)
            sent = b""
            if driver_alive:
                self.driver.on_enable(count, self.now_s)
                self.driver.on_command(Velocity(0.3), self.now_s)
                sent = self.driver.step(self.now_s)
            answer = self.board.exchange(sent, self.now_s)
            if driver_alive:
                self.driver.on_bytes(answer, self.now_s)
        return self.board.wheels_radps[0]


@pytest.mark.parametrize("pace", [1.0, 0.5])
def test_the_watchdog_keeps_real_time_whatever_the_simulators_pace(pace):
    bench = PhysicsBench()
    assert bench.run(3.0, pace=pace) == pytest.approx(CRUISE_RADPS)
    assert bench.driver.odometry.pose.x_m == pytest.approx(bench.angle_rad * 0.17, abs=0.01)
    assert bench.run(0.44, pace=pace, driver_alive=False) == 0


def test_a_pause_stops_the_wheels_for_good_but_latches_no_encoder_fault():
    bench = PhysicsBench()
    assert bench.run(1.0) > 0
    assert bench.run(0.24, pace=0) == 0
    bench.run(2.0, pace=0)
    assert bench.run(2.0) == 0
    assert bench.driver.report.fault is None
    bench.run(0.1, count=0)
    assert bench.run(1.0, count=2) == pytest.approx(CRUISE_RADPS)


@pytest.mark.parametrize("late_s", [0.3, 1.0])
def test_a_wheel_command_that_comes_late_never_faults_the_board_for_good(late_s):
    bench = PhysicsBench()
    bench.run(late_s + 0.06, grip=0.0)
    assert (bench.run(1.0) > 0) == (late_s == 0.3)
    bench.run(2.0, count=0)
    assert bench.run(1.0, count=2) == pytest.approx(CRUISE_RADPS)


def test_leaning_on_a_wall_counts_once_and_the_goal_stays_reached():
    referee = Referee(load_floorplan("course"), Chair())
    at_the_wall_m = -0.75 + Chair().rear_m
    for x_m in (0.4, at_the_wall_m, at_the_wall_m + 0.01, at_the_wall_m):
        referee.see(Pose(x_m))
    assert referee.score == Score(False, 1)
    for pose in (Pose(5.4, 3.0), Pose(at_the_wall_m)):
        referee.see(pose)
    assert referee.score == Score(True, 2)
