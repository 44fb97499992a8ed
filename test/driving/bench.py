"""A supervisor among well-behaved neighbours, any of which a test can silence or spoil."""

import numpy as np

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.driving.supervisor import PERIOD_S, Supervisor
from mi_bci_nodes.gestures.reading import Gesture, GestureEvent, GestureReading, SignalFault
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import STILL, Pose
from mi_bci_nodes.motors.report import DriverReport
from mi_bci_nodes.safety.settings import DriveSettings, GuardSettings
from mi_bci_nodes.surroundings.laser_scan import Scan
from testbed.driving.cluttered_rooms import POSTS_M

from .scenes import HALL, world_of

MODEL = Model("none", None, ("left", "right", "rest"), ())
ROOM_M = POSTS_M + 2.0


class SupervisorBench:
    def __init__(self, model=MODEL, chair=None, **settings):
        settings = DriveSettings(**{"shared_control": False, "confirm": False, **settings})
        self.supervisor = Supervisor(chair or Chair(), settings, GuardSettings(), model)
        self.now_s = 100.0
        self.silent = set()
        self.signal = SignalFault.NONE
        self.eeg_age_s = 0.0
        self.clenching = False
        self.spoiled = False
        self.imagery = (0.0, 0.0)
        self.unlike = False
        self.told = {}
        """The further fields of each gesture reading."""
        self.checks_asked = 0
        self.ranges = ROOM_M.copy()
        self.attendant = None
        self.report = None
        self.stuck = False
        self.coasting = None
        self.odometry_gain = 1.0
        self.pose = Pose()
        self.log = []
        self.output = self.supervisor.step(self.now_s)
        self._highest = 0
        self._steps = 0
        self.run(1.0)

    @property
    def status(self):
        return self.output.status

    @property
    def stopped(self):
        output = self.output
        return (output.status.armed, output.enable_count, output.velocity) == (False, 0, STILL)

    def step(self, *gestures):
        self.now_s += PERIOD_S
        self._steps += 1
        supervisor, now_s, count = self.supervisor, self.now_s, self.output.enable_count
        self._highest = max(self._highest, count)
        velocity = self.coasting or (STILL if self.stuck else self.output.velocity)
        velocity = velocity.scaled(self.odometry_gain)
        self.pose = self.pose.advanced(velocity, PERIOD_S)
        taken_s = now_s - self.eeg_age_s
        if "driver" not in self.silent:
            supervisor.watch.on_driver(
                self.report or DriverReport(None, count > 0, self._highest), now_s
            )
        if "odom" not in self.silent:
            supervisor.on_odometry(self.pose, velocity, now_s)
        if "scan" not in self.silent:
            supervisor.on_scan(Scan(self.ranges, -np.pi, np.pi / 180, 0.1, 12.0), now_s)
        if "eeg" not in self.silent:
            events = tuple(GestureEvent(kind, taken_s) for kind in gestures)
            spoiled = ((taken_s - PERIOD_S, taken_s),) if self.spoiled else ()
            reading = GestureReading(
                taken_s, events, self.clenching, self.signal, spoiled, **self.told
            )
            supervisor.on_gestures(reading, now_s)
        if "decoder" not in self.silent and self._steps % 2:
            supervisor.on_imagery(Imagery(*self.imagery, now_s - 1, now_s, self.unlike), now_s)
        if self.attendant:
            supervisor.gate.attendant.on_message(self.attendant, now_s)
        self.output = supervisor.step(now_s)
        self.log += self.output.log
        self.checks_asked += self.output.check_again

    def run(self, seconds):
        for _ in range(round(seconds / PERIOD_S)):
            self.step()

    def begin_clench(self):
        self.clenching = True
        self.step(Gesture.CLENCH)

    def finish_long_clench(self):
        self.run(1.0)
        self.step(Gesture.LONG_CLENCH)
        self.clenching = False
        self.step()

    def arm(self):
        """As a rider would, once any lock-out is over."""
        while self.status.locked_out:
            self.step()
        self.begin_clench()
        self.finish_long_clench()
        return self

    def blink(self):
        self.step(Gesture.BLINK)

    def drive(self):
        self.arm()
        self.blink()
        self.run(1.0)  # The first few centimetres are slow.
        assert self.output.velocity.linear_mps > 0
        return self

    def imagine(self, side):
        """Until the chair takes it as a command."""
        self.imagery, before = {"left": (1.0, 0.0), "right": (0.0, 1.0)}[side], self.status.commands
        for _ in range(120):
            self.step()
            if self.status.commands != before:
                break
        self.imagery = (0.0, 0.0)

    def wall_ahead(self, distance_m):
        ahead = np.cos(np.radians(np.arange(-180, 180)))
        self.ranges = np.where(ahead > 0.3, distance_m / np.maximum(ahead, 0.3), ROOM_M)


class RoomBench(SupervisorBench):
    """Its scans follow the chair through a room."""

    def __init__(self, *boxes, model=None, **settings):
        self.world = world_of(*boxes, *HALL)
        super().__init__(model, **settings)

    def step(self, *gestures):
        self.world.pose = self.pose
        self.ranges = self.world.scan().ranges
        super().step(*gestures)
        assert self.world.gap_m() > 0.01

    def offered(self):
        seen = set()
        for _ in range(24):
            self.run(0.5)
            seen.add(self.status.highlight.value)
        return seen - {"none"}

    def choose(self, command):
        for _ in range(250):
            if self.status.highlight is command:
                break
            self.step()
        self.run(0.7)
        self.blink()
        assert self.status.last_command is command
        while self.status.moving:
            self.step()
