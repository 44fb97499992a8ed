"""Follows a practice drive: which lesson is due, and the score. It only watches."""

from collections.abc import Sequence

from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.gestures.reading import Gesture, GestureReading
from mi_bci_nodes.practice.results import PracticeResult
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.sim.progress import Score
from mi_bci_nodes.steering.command import Command

BY_WAYS = ("stop", "arm", "choose", "confirm", "onward", "door", "park")
BY_STEPS = ("stop", "arm", "forward", "confirm", "turn", "door", "park")


def lessons_for(drive: DriveSettings) -> tuple[str, ...]:
    names = BY_WAYS if drive.finds_ways else BY_STEPS
    return tuple(name for name in names if drive.confirm or name != "confirm")


class Practice:
    """Without lessons it ends when the rider has stopped at the goal.

    What a rider does ahead of its lesson counts, so nobody has to drive back to repeat it.
    """

    def __init__(self, world: str, lessons: Sequence[str]) -> None:
        self.lessons = tuple(lessons)
        self._world = world
        self._passed: set[str] = set()
        self._skipped: set[str] = set()
        self._status, self._score = Status(), Score()
        self._near_misses = self._ways_taken = 0
        self._began_s: float | None = None
        self._seconds = 0.0
        self.finished = False

    @property
    def lesson(self) -> str:
        """The one that is due. Empty if none is."""
        over = self._passed | self._skipped
        return next((name for name in self.lessons if name not in over), "")

    @property
    def result(self) -> PracticeResult:
        """So far."""
        passed = len(self._passed.intersection(self.lessons))
        return PracticeResult(
            self._world,
            round(self._seconds),
            self._score.collisions,
            self._near_misses,
            passed,
            len(self.lessons),
        )

    def skip(self) -> None:
        self._skipped.add(self.lesson)

    def on_gestures(self, reading: GestureReading) -> None:
        clenched = any(event.kind is Gesture.CLENCH for event in reading.events)
        if clenched and not self._status.fault:  # A loose electrode also makes clenches.
            self._passed.add("stop")

    def on_score(self, score: Score) -> None:
        if not self.finished:
            self._score = score

    def on_status(self, status: Status, now_s: float) -> None:
        if self.finished:
            return
        if self._began_s is None and not status.fault:
            self._began_s = now_s
        self._seconds = 0.0 if self._began_s is None else now_s - self._began_s
        before, self._status = self._status, status
        is_news = before.moving or status.commands != before.commands
        self._near_misses += is_news and status.armed and status.obstacle and not status.moving
        going = status.travel is Command.FORWARD
        is_on_way = bool(status.ways and status.ways.taken)
        self._ways_taken += is_on_way and status.commands != before.commands
        done = {
            "arm": status.armed,
            "forward": going or status.proposal is Command.FORWARD,
            "choose": is_on_way or status.proposal is not Command.NONE,
            "confirm": going or is_on_way,
            "onward": self._ways_taken > 1 or self._score.reached_goal,
            "turn": status.turn is not Command.NONE,
            "door": self._score.reached_goal,
            "park": status.parked and self.lesson == "park",  # Else it is a break, and no lesson.
        }
        self._passed.update(name for name, is_done in done.items() if is_done)
        stopped_at_goal = self._score.reached_goal and not status.armed
        self.finished = not self.lesson if self.lessons else stopped_at_goal
