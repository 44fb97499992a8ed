"""The plan of `gazebo.launch.py`, with real physics. `make test-gazebo` runs these."""

import contextlib
import math
import os
import time

import pytest

from mi_bci_nodes.control.status import Command
from mi_bci_nodes.drive.chair import Chair
from mi_bci_nodes.drive.motion import wrap_angle
from mi_bci_nodes.graph.modes import nodes
from mi_bci_nodes.graph.processes import Graph
from mi_bci_nodes.graph.recipes import GAZEBO
from mi_bci_nodes.graph.simulation import with_simulated_rider
from mi_bci_nodes.sim.floorplan import load_floorplan
from mi_bci_nodes.sim.progress import Score
from test.gazebo import classic
from test.gazebo.install import TREE
from test.launch.rig import Puppet, again_if_late, schedule, stream_name, watcher

pytestmark = [pytest.mark.live, pytest.mark.long, pytest.mark.usefixtures("ros", "installed")]

ROOM = """
version: 1
name: room
start: {{at: [0, 0]}}
route: [[-1, 0]]
goal_radius_m: 0.1
walls: [[[-2, -3], [{east}, -3], [{east}, 3], [-2, 3], [-2, -3]]]
"""


@pytest.fixture(scope="module")
def installed():
    if os.geteuid() or not TREE.is_dir():
        pytest.skip("Gazebo Classic is not set up: run `make test-gazebo` as root")
    classic.plugin()


@pytest.fixture
def room(tmp_path):
    def make(wall_m=11.0):
        (tmp_path / "room.yaml").write_text(ROOM.format(east=wall_m + 0.05))
        return str(tmp_path / "room.yaml")

    return make


class Scene:
    """What truly happens in Gazebo."""

    def __init__(self, watch, graph, tell):
        from mi_bci_nodes.nodes import topics
        from mi_bci_nodes.nodes.messages.status import to_record

        self.watch, self.graph, self.tell = watch, graph, tell
        self.poses, self.score, self.ending = [], Score(), ""
        self.tilt_deg = self.sim_s = 0.0
        watch.follow(topics.SIM_POSE, self._see)
        watch.follow(
            topics.SIM_STATUS, lambda heard: setattr(self, "score", to_record(Score, heard))
        )

    @property
    def pose(self):
        return self.poses[-1]

    def _see(self, message):
        from mi_bci_nodes.nodes.messages.eeg import seconds
        from mi_bci_nodes.nodes.messages.motion import to_pose

        self.poses.append(to_pose(message.pose))
        self.sim_s = seconds(message.header.stamp)
        turn = message.pose.orientation
        self.tilt_deg = max(self.tilt_deg, math.degrees(2 * math.asin(math.hypot(turn.x, turn.y))))

    def settle(self):
        """Wait until the chair has not moved for a second of Gazebo's time, and say where."""
        seen = len(self.poses)

        def still():
            last = self.poses[seen:][-10:]
            turned_rad = last and abs(last[0].yaw_rad - last[-1].yaw_rad)
            return len(last) == 10 and last[0].distance_m(last[-1]) + turned_rad < 0.001

        self.watch.until(still, 30)
        return self.pose

    @again_if_late
    def carry_out(self, command):
        """One whole command from rest. Says where it began and where it ended."""
        before = self.settle()
        if not self.watch.status.armed:
            self.rider.arm()
        self.rider.carry_out(command)
        self.ending = self.watch.status.reason
        return before, self.settle()

    @again_if_late
    def get_going(self):
        before = self.settle()
        self.rider.arm()
        self.rider.choose(Command.FORWARD)
        self.watch.until(lambda: self.pose.distance_m(before) > 0.25, armed=True)


@contextlib.contextmanager
def gazebo(world, changes=None, cast=None):

    with GAZEBO.planned({"world": world, "stream": stream_name()}) as plan:
        plan.set({"stream.wait_s": 120, **(changes or {})})
        config, folder, environment = plan.config, plan.folder, plan.environment
        if cast:
            config = with_simulated_rider(config, folder, cast.repertoire, cast.model)
        sim_time = ["-p", "use_sim_time:=true"]
        with (
            classic.running(folder, load_floorplan(world).start, environment) as (simulator, tell),
            watcher(environment["ROS_DOMAIN_ID"]) as watch,
            Graph(nodes(plan.mode, config), config, folder, environment, sim_time) as graph,
        ):
            scene = Scene(watch, graph, tell)
            scene.rider = None if cast else Puppet(watch, config.stream.name)
            watch.until(lambda: scene.poses, 120)
            for process in simulator:
                schedule(process.pid, punctual=True)
            yield scene
            assert scene.tilt_deg < 0.5
            assert scene.score.collisions == 0


def test_it_rests_then_goes_two_metres_and_turns_ninety_degrees(room):
    lease = {"drive.turn_deg": 90, "drive.turn_s": 8, "drive.forward_s": 15}
    with gazebo(room(), {**lease, "drive.shared_control": False}) as scene:
        scene.watch.until(lambda: scene.sim_s > 20, 90)
        start = scene.pose
        drift_m = math.hypot(start.x_m, start.y_m)
        assert drift_m < 0.002
        assert abs(start.yaw_rad) < 0.002

        before, after = scene.carry_out(Command.FORWARD)
        went_m = after.distance_m(before)
        assert went_m == pytest.approx(2.0, rel=0.05)
        assert abs(after.y_m - before.y_m) < 0.05

        before, after = scene.carry_out(Command.LEFT)
        turn_deg = math.degrees(wrap_angle(after.yaw_rad - before.yaw_rad))
        assert turn_deg == pytest.approx(90, rel=0.05)
        assert after.distance_m(before) < 0.05
        print(f"Measured: drift {drift_m:.5f} m, went {went_m:.3f} m, turned {turn_deg:.1f} deg")
        print(f"Measured: tilt {scene.tilt_deg:.3f} deg")


def test_the_rider_finishes_the_course_on_eeg_alone(synthetic_cast):
    """After a stop for lateness this rider arms again, as a person would."""
    with gazebo("course", cast=synthetic_cast) as scene:
        scene.watch.chores.append(scene.graph.check)
        scene.watch.until(lambda: scene.watch.node.count_subscribers("sim/pose") > 1, 120)
        schedule(scene.graph.processes["sim_rider"].pid, punctual=True)
        scene.watch.until(lambda: scene.score.reached_goal and not scene.watch.status.armed, 480)
        print(f"Measured: course {scene.sim_s:.0f} s, {scene.watch.status.commands} commands")


@pytest.mark.parametrize("pace", [1.0, 0.5])
def test_it_stops_short_of_a_wall(room, pace):
    wall_m = 1.6
    with gazebo(room(wall_m), {"drive.shared_control": False, "drive.forward_s": 30}) as scene:
        scene.tell(f"pace {pace}")
        began_s, sim_began_s = time.monotonic(), scene.sim_s
        _, halted = scene.carry_out(Command.FORWARD)
        assert "in the way" in scene.ending
        gap_m = wall_m - halted.x_m - Chair().front_m
        assert 0.1 < gap_m < 0.3
        real_pace = (scene.sim_s - sim_began_s) / (time.monotonic() - began_s)
        assert real_pace < 1.1 * pace
        print(f"Measured: gap {gap_m:.3f} m at {real_pace:.2f} of real time")


@pytest.mark.parametrize("pace", [1.0, 0.5])
def test_the_board_stops_it_when_the_driver_is_killed(room, pace):
    with gazebo(room(), {"drive.forward_s": 30}) as scene:
        scene.tell(f"pace {pace}")
        scene.get_going()
        scene.graph.processes["wheelchair_driver"].kill()
        killed = scene.pose
        overrun_m = scene.settle().distance_m(killed)
        assert 0 < overrun_m < 0.3
        assert not scene.watch.status.armed
        print(f"Measured: overrun {overrun_m:.3f} m at pace {pace}")


def test_a_pause_disarms_and_nothing_resumes_until_the_rider_arms_again(room):
    with gazebo(room(), {"drive.forward_s": 30}) as scene:
        scene.get_going()
        scene.tell("pause 1")
        scene.watch.until(lambda: not scene.watch.status.armed)
        scene.watch.rest(2)
        paused = scene.pose
        scene.tell("pause 0")
        stopped = scene.settle()
        assert stopped.distance_m(paused) < 0.1
        scene.watch.until(lambda: not scene.watch.status.fault)
        scene.watch.rest(2)
        assert not scene.watch.status.armed
        assert scene.pose.distance_m(stopped) < 0.002

        scene.get_going()
        print(f"Measured: after a pause {stopped.distance_m(paused):.3f} m")
