"""A chair in Gazebo or in the 2-D world, with a rider who does as the test says."""

import contextlib
import functools
import math
import os
import subprocess
import uuid

from mi_bci_nodes.gazebo.installation import find_gazebo
from mi_bci_nodes.launching.gazebo import gazebo_environment
from mi_bci_nodes.launching.plan import scratch_folder
from mi_bci_nodes.launching.processes import Runner
from mi_bci_nodes.launching.resolve import Sources
from mi_bci_nodes.launching.simulation import Simulation
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.eeg import seconds
from mi_bci_nodes.nodes.messages.motion import to_pose
from mi_bci_nodes.nodes.messages.status import to_record
from mi_bci_nodes.sim.progress import Score
from mi_bci_nodes.steering.command import Command
from testbed.live.rider import resting_headset
from testbed.live.rider_rig import RiderRig

find_gazebo_once = functools.cache(find_gazebo)


class Scene:
    """What truly happens in the simulator."""

    def __init__(self, rig):

        self.rig = rig
        self.poses, self.score, self.ending = [], Score(), ""
        self.tilt_deg = self.sim_s = 0.0
        rig.subscribe(topics.SIM_POSE, self._see)
        rig.subscribe(topics.SIM_STATUS, lambda one: setattr(self, "score", to_record(Score, one)))
        rig.until(lambda: self.poses, 300)

    @property
    def pose(self):
        return self.poses[-1]

    def _see(self, message):

        self.poses.append(to_pose(message.pose))
        self.sim_s = seconds(message.header.stamp)
        turn = message.pose.orientation
        self.tilt_deg = max(self.tilt_deg, math.degrees(2 * math.asin(math.hypot(turn.x, turn.y))))

    def arm(self):
        if not self.rig.status.armed:
            self.rig.arm()

    def ask(self, service, kind, request):
        """Call one of the world's services, as Gazebo's window would. The EEG goes on meanwhile."""
        gazebo = find_gazebo_once()
        words = ["--reqtype", f"gz.msgs.{kind}", "--reptype", "gz.msgs.Boolean", "--req", request]
        with subprocess.Popen(
            [gazebo.gz, "service", "-s", f"/world/mi_bci/{service}", "--timeout", "30000", *words],
            env=os.environ | gazebo.environment | gazebo_environment(self.folder),
            stdout=subprocess.PIPE,
        ) as call:
            self.rig.until(lambda: call.poll() is not None, 90)
            assert b"data: true" in call.stdout.read()

    def settle(self):
        """Wait until the chair has not moved for a second of simulated time, and say where."""
        seen = len(self.poses)

        def still():
            last = self.poses[seen:][-10:]
            turned_rad = last and abs(last[0].yaw_rad - last[-1].yaw_rad)
            return len(last) == 10 and last[0].distance_m(last[-1]) + turned_rad < 0.001

        self.rig.until(still, 120)
        return self.pose

    def carry_out(self, command):
        """One whole command from rest. Says where it began and where it ended."""
        before = self.settle()
        self.arm()
        self.rig.carry_out(command)
        self.ending = str(self.rig.status.reason)
        return before, self.settle()

    def get_going(self):
        before = self.settle()
        self.arm()
        self.rig.choose(Command.FORWARD)
        self.rig.until(lambda: self.pose.distance_m(before) > 0.25, 60, unless=self.rig.stop_reason)


@contextlib.contextmanager
def simulated(world, changes, *, in_gazebo=True):
    stream = uuid.uuid4().hex
    given = {"sim.world": world, "stream.name": stream, "stream.wait_s": 300, **changes}
    with scratch_folder() as folder:
        request = Simulation(Sources(options=given), gazebo=in_gazebo)
        with (
            request.plan(folder).reserved() as plan,
            Runner(plan.programs(), folder, plan.environment) as graph,
            RiderRig(resting_headset(origin="simulated", name=stream), plan.domain) as rig,
        ):

            def check_gazebo():
                assert not in_gazebo or graph.processes["Gazebo"].poll() is None

            rig.checks.append(check_gazebo)
            scene = Scene(rig)
            scene.graph, scene.check_gazebo, scene.folder = graph, check_gazebo, folder
            yield scene
            assert scene.tilt_deg < 0.5
            assert scene.score.collisions == 0
