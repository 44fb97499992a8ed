"""A program that a plan starts, whether `mi-bci` or `ros2 launch` runs it."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

PACKAGE = "mi_bci_nodes"


class Role(Enum):
    VITAL = "its end ends everything, unless it is a node that can be started again"
    TASK = "it may finish, but not fail"
    EXTRA = "the chair does without it"


@dataclass(frozen=True)
class Program:
    package: str
    """Empty: the executable is a path, or on the PATH."""
    executable: str
    role: Role = Role.VITAL
    arguments: tuple[str, ...] = ()
    parameters: tuple[Path | dict[str, object], ...] | None = None
    """None: it is no ROS node."""
    environment: Mapping[str, str] = field(default_factory=dict)
    """For this program alone."""
    prefix: tuple[str, ...] = ()
    """A command to run it under."""
    module: str = ""
    """For one of ours, the module whose `main` is run."""
    title: str = ""
    """What to call it, where its executable's name will not do."""
    crash_advice: str = ""

    @property
    def name(self) -> str:
        return self.title or Path(self.executable).name

    @property
    def is_own_node(self) -> bool:
        return self.package == PACKAGE and self.parameters is not None


def node(name: str, *parameters: Path | dict[str, object]) -> Program:
    """A node's module has the name of its executable, and is in one of the folders of `nodes`."""
    nodes = Path(__file__).parents[1] / "nodes"
    (path,) = nodes.glob(f"*/{name}.py")
    module = f"{PACKAGE}.nodes.{path.parent.name}.{name}"
    return Program(PACKAGE, name, parameters=parameters, module=module)
