"""The emulated board and the score, for a chair whose wheels turn in an outside simulator."""

import math

from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.motors.odometry import AT_REST, Wheels
from mi_bci_nodes.sim.boards.wheel_board import EmulatedBoard
from mi_bci_nodes.sim.progress import Score
from mi_bci_nodes.sim.worlds.floorplan import Floorplan
from mi_bci_nodes.sim.worlds.world import World

STALLED_S = 0.2
"""Less than the board takes to call an encoder lost."""
_TOUCHING_M, _CLEAR_M = 0.005, 0.02


class PhysicsBoard:
    """Keeps the steady clock, so its watchdog holds however the simulator's time runs."""

    def __init__(self, chair: Chair, top_speed_mps: float) -> None:
        self._board = EmulatedBoard(top_speed_mps)
        self._radius_m = chair.wheel_radius_m
        self._sim_s: float | None = None
        self._advanced_s = -math.inf

    @property
    def held(self) -> bool:
        """The simulator is paused or silent, so the board's emergency stop is pressed."""
        return self._board.emergency_stop

    @property
    def wheels_radps(self) -> Wheels:
        left, right = AT_REST if self.held else self._board.wheels_mps
        return left / self._radius_m, right / self._radius_m

    def on_wheels(self, angles_rad: Wheels, sim_s: float, now_s: float) -> None:
        """A paused Gazebo goes on publishing, with a stamp that stands still."""
        if sim_s != self._sim_s and all(map(math.isfinite, angles_rad)):
            self._sim_s, self._advanced_s = sim_s, now_s
            self._board.feed_travel(*(angle * self._radius_m for angle in angles_rad))

    def exchange(self, received: bytes, now_s: float) -> bytes:
        self._board.emergency_stop = now_s - self._advanced_s > STALLED_S
        self._board.receive(received, now_s)
        return self._board.step(now_s)


class Referee:
    """Scores the simulator's poses as the 2-D world scores its own."""

    def __init__(self, floorplan: Floorplan, chair: Chair) -> None:
        self._world = World(floorplan, chair)
        self._touching = False
        self.score = Score()

    def see(self, pose: Pose) -> None:
        self._world.pose = pose
        touching = self._world.gap_m() < (_CLEAR_M if self._touching else _TOUCHING_M)
        self.score = Score(
            self.score.reached_goal or self._world.at_goal,
            self.score.collisions + (touching and not self._touching),
        )
        self._touching = touching
