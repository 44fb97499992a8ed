"""How a simulated journey stands."""

from dataclasses import dataclass, field

from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.motors.motion import Pose
from mi_bci_nodes.steering.command import Command


@dataclass(frozen=True)
class Score:
    """What only the simulated world knows."""

    reached_goal: bool = False
    collisions: int = 0

    def __str__(self) -> str:
        where = "Reached" if self.reached_goal else "Not at"
        return f"{where} the goal. Collisions: {self.collisions}."


@dataclass
class Journey:
    """The record of a journey, kept from the poses and statuses that the graph publishes."""

    score: Score = field(default_factory=Score)
    status: Status = field(default_factory=Status)
    seconds: float = 0.0
    poses: list[Pose] = field(default_factory=list)
    commands: list[Command] = field(default_factory=list)
    gestures: int = 0
    """The clenches and double blinks that the rider made, detected or not."""
    path_m: float = 0.0
    moving_s: float = 0.0
    _seen_s: float = 0.0

    def see_pose(self, pose: Pose) -> None:
        if not self.poses or pose != self.poses[-1]:
            self.path_m += pose.distance_m(self.poses[-1]) if self.poses else 0.0
            self.poses.append(pose)

    def see_status(self, status: Status) -> None:
        if status.commands != self.status.commands:
            self.commands.append(status.last_command)
        self.moving_s += (self.seconds - self._seen_s) * self.status.moving
        self.status, self._seen_s = status, self.seconds

    @property
    def turns(self) -> int:
        return self.commands.count(Command.LEFT) + self.commands.count(Command.RIGHT)

    @property
    def finished(self) -> bool:
        """At the goal, and stopped there by the rider."""
        return self.score.reached_goal and not self.status.armed
