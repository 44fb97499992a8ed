"""What a launch will start, worked out from its arguments. Nothing here needs `launch` itself.

`ros2 launch` runs on the system's Python, so this imports only packages that rosdep installs.
"""

import contextlib
import difflib
import tempfile
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from enum import Enum
from pathlib import Path

from mi_bci_nodes.launching.config import Config, headsets, read_config
from mi_bci_nodes.launching.domain import private_domain
from mi_bci_nodes.launching.modes import Mode, nodes
from mi_bci_nodes.launching.resolve import resolve_config
from mi_bci_nodes.system.network import confinement
from mi_bci_nodes.validation.errors import InputError

PACKAGE = "mi_bci_nodes"
STEADY_NODES = (
    "eeg_acquisition",
    "emg_detector",
    "cemd_denoiser",
    "mi_classifier",
    "recorder",
    "sim_rider",
    "gazebo_board",
    "gazebo_bridge",
)
"""They stamp with the steady clock or Gazebo's, and following `/clock` would only slow them."""


@dataclass(frozen=True)
class Argument:
    name: str
    description: str
    default: str = ""
    parameter: str = ""
    """What the argument sets, when it is given."""


class Role(Enum):
    VITAL = "its end ends the launch"
    TASK = "it may finish, but not fail"
    EXTRA = "the chair does without it"


@dataclass(frozen=True)
class Program:
    package: str
    """Empty: the executable is on the PATH."""
    executable: str
    role: Role = Role.VITAL
    arguments: tuple[str, ...] = ()
    parameters: tuple[Path | dict[str, object], ...] | None = None
    """None: it is no ROS node."""
    environment: Mapping[str, str] = field(default_factory=dict)
    """For this program alone."""
    prefix: tuple[str, ...] = ()
    """A command to run it under."""

    @property
    def name(self) -> str:
        return Path(self.executable).name


@dataclass
class Plan:
    mode: Mode
    given: Mapping[str, str]
    config: Config
    folder: Path
    """Scratch space, which lasts as long as the launch."""
    held: contextlib.ExitStack
    environment: dict[str, str]
    use_sim_time: bool = False
    first: Program | None = None
    """Runs to its end before anything else starts, and may rewrite the parameter file."""
    others: list[Program] = field(default_factory=list)
    """Started beside the mode's nodes."""
    notes: list[str] = field(default_factory=list)
    lack: str = ""
    """What this computer lacks, if the plan cannot be carried out here."""

    @property
    def parameter_file(self) -> Path:
        return self.folder / "parameters.yaml"

    def flag(self, name: str) -> bool:
        return _flag(name, self.given[name])

    def set(self, values: Mapping[str, object]) -> None:
        self.config = self.config.updated(values)

    def keep_to_own_domain(self) -> None:
        """Safety rule 11."""
        domain = self.held.enter_context(private_domain())
        self.environment["ROS_DOMAIN_ID"] = str(domain)
        self.notes.append(
            "A simulation keeps away from real robots. To watch it from another terminal: "
            f"export ROS_DOMAIN_ID={domain}"
        )

    def programs(self) -> list[Program]:
        """Everything but `first`, which must have ended by now."""
        clock: dict[str, object] = {"use_sim_time": self.use_sim_time}
        own = [
            Program(
                PACKAGE,
                name,
                parameters=(self.parameter_file, *([] if name in STEADY_NODES else [clock])),
            )
            for name in nodes(self.mode, read_config(self.parameter_file))
        ]
        return [*own, *self.others]


@dataclass(frozen=True)
class LaunchFile:
    """One launch file. `prepare` changes the plan for it, or refuses with an `InputError`."""

    mode: Mode
    own_arguments: tuple[Argument, ...]
    prepare: Callable[[Plan], None]

    @property
    def arguments(self) -> tuple[Argument, ...]:
        return (*self.own_arguments, *_shared_arguments())

    @contextlib.contextmanager
    def planned(self, given: Mapping[str, str]) -> Iterator[Plan]:
        """Arguments win over every file."""
        given = {item.name: given.get(item.name, item.default) for item in self.arguments}
        files = [Path(given["params_file"]).expanduser()] if given["params_file"] else []
        options = {
            item.parameter: _typed(item, given[item.name])
            for item in self.arguments
            if item.parameter and given[item.name]
        }
        person, is_real = given["profile"] or None, self.mode is Mode.WHEELCHAIR
        config = resolve_config(given["headset"], person, files, options, real_chair=is_real)
        with contextlib.ExitStack() as held:
            folder = Path(held.enter_context(tempfile.TemporaryDirectory(prefix="mi-bci-")))
            plan = Plan(self.mode, given, config, folder, held, _environment())
            self.prepare(plan)
            plan.config.write(plan.parameter_file)
            yield plan

    def doubts(self, typed: Iterable[str]) -> list[str]:
        """`ros2 launch` ignores an unknown argument, though a launch around this one may use it."""
        known = [item.name for item in self.arguments]
        doubts = []
        for name in (name for name in typed if name not in known):
            if "." in name and name in Config().declarations():
                raise InputError(f"{name} is no launch argument. Set it in a params_file.")
            for near in difflib.get_close_matches(name, known, n=1):
                doubts.append(f"This launch has no argument {name}. Did you mean {near}?")
        return doubts


def _shared_arguments() -> tuple[Argument, ...]:
    return (
        Argument("headset", f"A preset: {', '.join(headsets())}."),
        Argument("profile", "A person's model, thresholds and limits, from `mi-bci calibrate`."),
        Argument("params_file", "Your parameters. They win over the preset and the profile."),
        Argument("namespace", "The namespace of every node and topic."),
    )


def _typed(argument: Argument, text: str) -> object:
    default = Config().declarations()[argument.parameter].default
    if isinstance(default, bool):
        return _flag(argument.name, text)
    if isinstance(default, int | float):
        try:
            return float(text)
        except ValueError:
            raise InputError(f"{argument.name} is {text!r}, but must be a number.") from None
    # A shell leaves the tilde of `model:=~/me.model` alone.
    return str(Path(text).expanduser()) if text.startswith("~/") else text


def _flag(name: str, text: str) -> bool:
    if text.lower() not in ("true", "false", "1", "0"):
        raise InputError(f"{name} is {text!r}, but must be true or false.")
    return text.lower() in ("true", "1")


def _environment() -> dict[str, str]:
    """Safety rule 12, for the programs of other packages too."""
    confined = confinement()
    return confined and {**confined, "GZ_IP": "127.0.0.1"}
