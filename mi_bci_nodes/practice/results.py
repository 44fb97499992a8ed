"""The score of a finished practice, and the file that keeps it."""

from dataclasses import asdict, dataclass, fields, replace
from pathlib import Path

from mi_bci_nodes.profiles.profile import make_private_folder
from mi_bci_nodes.system.stored_json import read_stored, write_stored
from mi_bci_nodes.validation.schema import TEXT, number
from mi_bci_nodes.wording import stage_for, text
from mi_bci_nodes.wording.stage import Stage

RESULT_FILE = "practice.json"
"""In the graph's scratch folder. The console's node writes it when the practice is finished."""


@dataclass(frozen=True)
class PracticeResult:
    world: str
    seconds: int
    collisions: int
    near_misses: int
    """How often the guard had to halt the chair."""
    passed: int
    lessons: int
    """0 for a free drive."""

    @property
    def stars(self) -> int:
        """Each skipped lesson costs one, or a rider who never set off would keep the other two."""
        return max(
            0, 3 - (self.lessons - self.passed) - bool(self.collisions) - bool(self.near_misses)
        )

    @property
    def summary(self) -> str:
        lessons = text("practice.lessons_passed", passed=self.passed, count=self.lessons)
        score = text(
            "practice.score",
            time=f"{self.seconds // 60}:{self.seconds % 60:02}",
            bumps=self.collisions,
            near_misses=self.near_misses,
        )
        stars = text("practice.stars", stars=self.stars)
        return " ".join([f"{stars}.", *[lessons] * bool(self.lessons), score])

    def stage(self) -> Stage:
        finished = stage_for("practice.finished", f"stars_{self.stars}", "good")
        return replace(finished, text=self.summary, final=True)

    def save(self, path: Path) -> None:
        write_stored(path, asdict(self))

    @classmethod
    def load(cls, path: Path) -> "PracticeResult":
        kinds = {one.name: TEXT if one.type is str else number(whole=True) for one in fields(cls)}
        return cls(**read_stored(path, kinds))


def result_paths(profile_folder: Path) -> list[Path]:
    """Oldest first. They are numbered, because a chair's computer may not know the date."""
    return sorted(profile_folder.glob("practices/[0-9][0-9][0-9][0-9].json"))


def keep_result(result: PracticeResult, profile_folder: Path) -> None:
    number = max((int(path.stem) for path in result_paths(profile_folder)), default=0) + 1
    result.save(make_private_folder(profile_folder / "practices") / f"{number:04}.json")
