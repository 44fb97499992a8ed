"""Hands a plan to `ros2 launch`, and restarts a node that ends, or ends the launch with why."""

import atexit
import contextlib
import math
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from ament_index_python.packages import get_packages_with_prefixes
from launch.actions import (
    DeclareLaunchArgument,
    ExecuteProcess,
    LogInfo,
    OpaqueFunction,
    RegisterEventHandler,
    Shutdown,
    TimerAction,
)
from launch.event_handlers import OnProcessIO
from launch.logging import get_logger
from launch_ros.actions import Node
from launch_ros.parameter_descriptions import ParameterValue
from launch_ros.substitutions import ExecutableInPackage
from rclpy.utilities import get_rmw_implementation_identifier

from launch import LaunchDescription
from mi_bci_nodes.launching.config import read_config
from mi_bci_nodes.launching.endings import Fate
from mi_bci_nodes.launching.plan import Plan, scratch_folder
from mi_bci_nodes.launching.programs import PACKAGE, Program, Role
from mi_bci_nodes.launching.ros_launch.launch_file import LaunchFile
from mi_bci_nodes.system.folders import use_writable_folders
from mi_bci_nodes.system.network import dds_environment
from mi_bci_nodes.validation.errors import InputError


def launch_description(recipe: LaunchFile) -> Any:
    declared = [
        DeclareLaunchArgument(item.name, default_value=item.default, description=item.description)
        for item in recipe.arguments
    ]
    return LaunchDescription([*declared, OpaqueFunction(function=_begin, args=[recipe])])


def _begin(context: Any, launch_file: LaunchFile) -> list[Any]:
    for doubt in launch_file.doubts(word.partition(":=")[0] for word in context.argv):
        get_logger(PACKAGE).warning(doubt)
    held = contextlib.ExitStack()
    atexit.register(held.close)  # Not on shutdown, when the nodes are still running.
    use_writable_folders()
    given = context.launch_configurations
    pushed = given.get("ros_namespace", "")  # By a launch around this one.
    namespace = "/".join(filter(None, (pushed.strip("/"), given.get("namespace", "").strip("/"))))
    try:
        plan = launch_file.plan(given, held.enter_context(scratch_folder()))
        plan = held.enter_context(plan.reserved(namespace))
    except InputError as error:
        raise InputError(launch_file.reworded(str(error))) from error
    environment = {**plan.environment, **dds_environment(get_rmw_implementation_identifier())}
    plan = replace(plan, environment=environment, others=tuple(filter(_is_installed, plan.others)))
    notes = [launch_file.reworded(note) for note in plan.notes]
    if plan.domain is not None:
        notes.append(
            "A simulation keeps away from real robots. To watch it from another terminal: "
            f"export ROS_DOMAIN_ID={plan.domain}"
        )
    programs = [_rider_maker(plan)] if plan.needs_rider else plan.programs()
    run = _Run(launch_file, plan, given.get("namespace", ""))
    return [*(LogInfo(msg=note) for note in notes), *run.start(programs, context)]


def _rider_maker(plan: Plan) -> Program:
    words = (str(plan.parameter_file), *["--scanning"] * plan.scanning)
    return Program(PACKAGE, "prepare_sim_rider", Role.TASK, words)


def _is_installed(program: Program) -> bool:
    if program.package in get_packages_with_prefixes() or (
        not program.package and shutil.which(program.executable)
    ):
        return True
    lack = f"{program.package or program.executable} is not installed"
    if program.role is not Role.EXTRA:
        raise InputError(f"{lack}. Run `rosdep install` as docs/reference/ros.md says.")
    get_logger(PACKAGE).warning(f"{lack}, so the launch goes on without it.")
    return False


def _literal(parameters: Path | dict[str, object]) -> Any:
    """Left to itself, `launch` reads text as YAML, and trips over a colon in a URDF or a path."""
    if isinstance(parameters, Path):
        return parameters
    return {
        name: ParameterValue(value, value_type=type(value)) for name, value in parameters.items()
    }


class _Run:
    """Starts a plan's programs as `launch`'s own actions, and carries out each one's `Fate`."""

    def __init__(self, launch_file: LaunchFile, plan: Plan, namespace: str) -> None:
        self._launch_file, self._plan, self._namespace = launch_file, plan, namespace
        self._running = 0
        self._stderr: dict[str, bytes] = {}
        self._failure = ""

    def start(self, programs: list[Program], context: Any) -> list[Any]:
        fates = (Fate(program, self._plan.folder) for program in programs)
        return [action for fate in fates for action in self._start(context, fate)]

    def _start(self, context: Any, fate: Fate) -> list[Any]:
        program = fate.program
        # When `ros2 launch` is terminated or killed it leaves its processes running, a chair too.
        tie = "setpriv --pdeathsig TERM " if shutil.which("setpriv") else ""
        tie += "".join(f"{word} " for word in program.prefix)
        options = {
            "additional_env": {**self._plan.environment, **fate.environment()},
            "prefix": tie + context.launch_configurations.get("launch-prefix", ""),
            "output": "screen",
            "on_exit": partial(self._on_exit, fate),
        }
        executable, name = program.executable, Path(program.executable).name
        if program.parameters is not None:
            process = Node(
                package=program.package or None,
                executable=executable,
                exec_name=name,
                namespace=self._namespace or None,
                arguments=list(program.arguments),
                parameters=[_literal(item) for item in program.parameters],
                **options,
            )
        else:
            if program.package:
                executable = ExecutableInPackage(executable, program.package).perform(context)
            process = ExecuteProcess(cmd=[executable, *program.arguments], name=name, **options)
        self._running += 1
        listener = OnProcessIO(target_action=process, on_stderr=partial(self._on_message, program))
        return [RegisterEventHandler(listener), process]

    def _on_message(self, program: Program, event: Any) -> None:
        self._stderr[program.name] = (self._stderr.get(program.name, b"") + event.text)[-1000:]

    def _on_exit(self, fate: Fate, event: Any, context: Any) -> list[Any]:
        self._running -= 1
        actions = []
        if not (context.is_shutdown or self._failure):
            try:
                return self._go_on(fate, event.returncode, context)
            except InputError as error:
                self._failure = self._launch_file.reworded(str(error))
            if b"ModuleNotFoundError" in self._stderr.get(fate.program.name, b""):
                self._failure += (
                    " A Python package is missing: build as docs/reference/ros.md says."
                )
            get_logger(PACKAGE).error(self._failure)
            actions = [Shutdown(reason=self._failure)]
        if self._failure and not self._running:
            # Only an exception makes `ros2 launch` exit with a failure. It is also the last line.
            raise InputError(self._failure)
        return actions

    def _go_on(self, fate: Fate, status: int, context: Any) -> list[Any]:
        delay_s, notice = fate.after_end(status)
        if notice:
            get_logger(PACKAGE).warning(self._launch_file.reworded(notice))
        if fate.program.role is Role.TASK:  # It has entered the rider in the parameter file.
            plan = replace(self._plan, config=read_config(self._plan.parameter_file))
            return self.start(plan.programs(), context)
        again = OpaqueFunction(function=self._start, args=[fate])
        return [TimerAction(period=delay_s, actions=[again])] if math.isfinite(delay_s) else []
