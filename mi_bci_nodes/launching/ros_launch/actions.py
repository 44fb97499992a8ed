"""Hands a plan to `ros2 launch`, and restarts a node that ends, or ends the launch with why."""

import atexit
import contextlib
import math
import os
import re
import shutil
import time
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
from mi_bci_nodes.launching.domain import claim_topics
from mi_bci_nodes.launching.modes import Mode
from mi_bci_nodes.launching.preflight import check_port
from mi_bci_nodes.launching.processes import ended, last_words, node_environment, restart_notice
from mi_bci_nodes.launching.restarts import Restarts
from mi_bci_nodes.launching.ros_launch.plan import PACKAGE, LaunchFile, Plan, Program, Role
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
    plan = held.enter_context(launch_file.planned(context.launch_configurations))
    if plan.lack:
        raise InputError(plan.lack)
    plan.environment |= dds_environment(get_rmw_implementation_identifier())
    pushed = context.launch_configurations.get("ros_namespace", "")  # By a launch around this one.
    namespace = "/".join(filter(None, (pushed.strip("/"), plan.given["namespace"].strip("/"))))
    held.enter_context(claim_topics({**os.environ, **plan.environment}, namespace))
    if plan.mode is Mode.WHEELCHAIR:
        try:
            plan.notes += check_port(plan.config)
        except InputError as error:
            raise InputError(_for_launch(str(error), plan)) from error
    plan.others = [program for program in plan.others if _is_installed(program)]
    notes = [LogInfo(msg=note) for note in plan.notes]
    programs = [plan.first] if plan.first else plan.programs()
    return [*notes, *_Run(plan).start(programs, context)]


def _for_launch(advice: str, plan: Plan) -> str:
    """Advice is worded for `mi-bci run`."""
    for name in plan.given:
        advice = re.sub(rf"--{name.replace('_', '-')}\b", f"{name}:=...", advice)
    return advice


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
    """Starts a plan's programs, and stops them all when one that is needed cannot be restarted."""

    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._running = 0
        self._stderr: dict[str, bytes] = {}
        self._failure = ""
        self._restarts: dict[str, Restarts] = {}

    def start(self, programs: list[Program], context: Any) -> list[Any]:
        actions = []
        for program in programs:
            name = program.executable
            self._restarts.setdefault(name, Restarts(name, time.monotonic()))
            process = self._process(program, context)
            listener = OnProcessIO(
                target_action=process, on_stderr=partial(self._on_message, program)
            )
            actions += [RegisterEventHandler(listener), process]
        self._running += len(programs)
        return actions

    def _process(self, program: Program, context: Any) -> Any:
        # When `ros2 launch` is terminated or killed it leaves its processes running, a chair too.
        tie = "setpriv --pdeathsig TERM " if shutil.which("setpriv") else ""
        tie += "".join(f"{word} " for word in program.prefix)
        options = {
            "additional_env": {
                **self._plan.environment,
                **node_environment(self._plan.folder, program.name),
                **program.environment,
            },
            "prefix": tie + context.launch_configurations.get("launch-prefix", ""),
            "output": "screen",
            "on_exit": partial(self._on_exit, program),
        }
        if program.parameters is not None:
            return Node(
                package=program.package,
                executable=program.executable,
                exec_name=program.executable,
                namespace=self._plan.given["namespace"] or None,
                arguments=list(program.arguments),
                parameters=[_literal(item) for item in program.parameters],
                **options,
            )
        executable = program.executable
        if program.package:
            executable = ExecutableInPackage(executable, program.package).perform(context)
        return ExecuteProcess(cmd=[executable, *program.arguments], name=program.name, **options)

    def _on_message(self, program: Program, event: Any) -> None:
        name = program.executable
        self._stderr[name] = (self._stderr.get(name, b"") + event.text)[-1000:]

    def _on_exit(self, program: Program, event: Any, context: Any) -> list[Any]:
        self._running -= 1
        actions = []
        is_wanted = not (context.is_shutdown or self._failure)
        if is_wanted and (restart := self._restart(program, event.returncode)):
            return [restart]
        if is_wanted and program.role is not Role.EXTRA:
            if program.role is Role.VITAL or event.returncode:
                self._failure = self._reason(program, event.returncode)
                get_logger(PACKAGE).error(self._failure)
                actions = [Shutdown(reason=self._failure)]
            elif program is self._plan.first:
                actions = self.start(self._plan.programs(), context)
        if self._failure and not self._running:
            # Only an exception makes `ros2 launch` exit with a failure. It is also the last line.
            raise InputError(self._failure)
        return actions

    def _restart(self, program: Program, status: int) -> Any:
        """The action that starts a node again, or None. A window that was closed stays closed."""
        is_own = program.package == PACKAGE and program.role is Role.VITAL
        was_killed = program.role is Role.EXTRA and status < 0
        if program.parameters is None or not (is_own or was_killed):
            return None
        delay_s = self._restarts[program.executable].delay_s(status, time.monotonic())
        if math.isinf(delay_s):
            return None
        notice = restart_notice(program.executable, status, delay_s)
        get_logger(PACKAGE).warning(f"{notice} {self._advice(program, status)}".strip())
        again = OpaqueFunction(function=lambda context: self.start([program], context))
        return TimerAction(period=delay_s, actions=[again])

    def _advice(self, program: Program, status: int) -> str:
        return _for_launch(last_words(self._plan.folder, program.name, status), self._plan)

    def _reason(self, program: Program, status: int) -> str:
        reason = f"{program.name} {ended(status)}, so everything was stopped."
        if b"ModuleNotFoundError" in self._stderr.get(program.executable, b""):
            return f"{reason} A Python package is missing: build as docs/reference/ros.md says."
        return f"{reason} {self._advice(program, status)}".strip()
