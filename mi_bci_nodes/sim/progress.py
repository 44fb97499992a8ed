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

    def see_pose(self, pose: Pose) -> None:
        if not self.poses or pose != self.poses[-1]:
            self.poses.append(pose)

    def see_status(self, status: Status) -> None:
        if status.commands != self.status.commands:
            self.commands.append(status.last_command)
        self.status = status

    @property
    def turns(self) -> int:
        return self.commands.count(Command.LEFT) + self.commands.count(Command.RIGHT)

    @property
    def finished(self) -> bool:
        """At the goal, and stopped there by the rider."""
        return self.score.reached_goal and not self.status.armed
