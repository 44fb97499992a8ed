"""The arguments of the driving launch files, and what each starts beside its mode's nodes."""

import os
import uuid
from dataclasses import replace
from pathlib import Path

from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.gazebo.installation import Gazebo, find_gazebo
from mi_bci_nodes.launching.chair_description import refuse_undescribed_chair
from mi_bci_nodes.launching.description import chair_urdf
from mi_bci_nodes.launching.gazebo import gazebo_environment, gazebo_programs
from mi_bci_nodes.launching.modes import Mode
from mi_bci_nodes.launching.resolve import refuse_simulated_profile
from mi_bci_nodes.launching.ros_launch.plan import (
    PACKAGE,
    Argument,
    LaunchFile,
    Plan,
    Program,
    Role,
)
from mi_bci_nodes.launching.simulation import with_emulated_board
from mi_bci_nodes.sim.worlds.floorplan import load_floorplan
from mi_bci_nodes.system.resources import share_path
from mi_bci_nodes.validation.errors import InputError

STREAM = Argument("stream", "The name of the headset's LSL stream.", parameter="stream.name")
MODEL = Argument("model", "From `mi-bci train`. Without one, steer by scanning.", parameter="model")
_RVIZ = Argument("rviz", "Open RViz.", "false")
_SIMULATED = (
    Argument("world", "course, flat, landing, or a file of your own.", parameter="sim.world"),
    Argument("sim_lidar", "The kind of lidar to simulate.", parameter="sim.lidar"),
    Argument("sender", "The headset program that the rider imitates.", parameter="sim.sender"),
    Argument("recording", "A file to play in a loop, in place of the simulated rider."),
    Argument("scanning", "The simulated rider steers by scanning.", "false"),
    Argument("seed", "For the simulated rider.", parameter="sim.seed"),
    STREAM,
    MODEL,
    _RVIZ,
)


def _wheelchair(plan: Plan) -> None:
    plan.set({"simulation": False})  # Whatever a file says: it would lift safety rules 10 and 11.
    refuse_simulated_profile(plan.given["profile"])
    refuse_undescribed_chair(plan.config)
    plan.use_sim_time = plan.flag("use_sim_time")
    _show(plan)


def _simulation(plan: Plan) -> None:
    load_floorplan(plan.config.sim.world)  # A wrong name is refused before the rider is trained.
    plan.config = with_emulated_board(plan.config, plan.folder)
    _choose_eeg(plan)
    plan.keep_to_own_domain()
    _show(plan)


def _gazebo(plan: Plan) -> None:
    if os.environ.get("ROS_DISTRO") in ("humble", "iron"):
        raise InputError(
            "gazebo.launch.py needs Gazebo Harmonic or later, which comes with ROS 2 Jazzy or "
            "later. simulation.launch.py runs here, with a built-in world, and so does "
            "`make gazebo`."
        )
    plan.use_sim_time = True
    _simulation(plan)
    plan.environment |= gazebo_environment(plan.folder)
    try:
        gazebo = find_gazebo()
    except InputError as error:
        gazebo, plan.lack = Gazebo(), str(error)
    plan.others += gazebo_programs(gazebo, plan.config, plan.folder, gui=plan.flag("gui"))
    if plan.given["sim_lidar"]:
        plan.notes.append("Gazebo has a lidar of its own, so sim_lidar is not used.")


def _choose_eeg(plan: Plan) -> None:
    """A recording, a live headset if it or its wearer is named, or else the simulated rider."""
    given = plan.given
    plan.set({"sim.rider": ""})
    if given["recording"]:
        if given["stream"]:
            raise InputError("Give either a recording or a stream.")
        name = f"mi-bci-play-{uuid.uuid4().hex[:8]}"
        plan.config = replace(plan.config, stream=StreamSettings(name=name, wait_s=60.0))
        file = str(Path(given["recording"]).expanduser().absolute())
        playing = ("play", file, "--stream", name, "--loop")
        plan.others.append(Program(PACKAGE, "mi-bci", arguments=playing))
    elif not (given["stream"] or given["headset"] or given["profile"]):
        if given["model"]:
            raise InputError(
                "The simulated rider has a model of its own. To drive with yours, "
                "also give a stream, a headset or a recording."
            )
        words = (str(plan.parameter_file), *(["--scanning"] if plan.flag("scanning") else []))
        plan.first = Program(PACKAGE, "prepare_sim_rider", Role.TASK, words)


def _show(plan: Plan) -> None:
    clock: dict[str, object] = {"use_sim_time": plan.use_sim_time}
    if plan.config.driver.controller != "none":  # Another robot describes itself.
        model = {"robot_description": chair_urdf(plan.config.chair), **clock}
        publisher = "robot_state_publisher"
        plan.others.append(Program(publisher, publisher, Role.EXTRA, parameters=(model,)))
    if plan.flag("rviz"):
        words = ("-d", str(share_path("config", "chair.rviz")))
        plan.others.append(Program("rviz2", "rviz2", Role.EXTRA, words, (clock,)))


WHEELCHAIR = LaunchFile(
    Mode.WHEELCHAIR,
    (
        STREAM,
        Argument("port", "The motor controller's serial port.", parameter="driver.port"),
        Argument(
            "controller",
            "native, sabertooth, or none to publish cmd_vel for any ROS robot.",
            parameter="driver.controller",
        ),
        MODEL,
        Argument("lidar", "false drives with no obstacle guard.", parameter="drive.use_lidar"),
        Argument(
            "enable_stamped_cmd_vel",
            "true publishes TwistStamped in place of Twist.",
            parameter="enable_stamped_cmd_vel",
        ),
        Argument(
            "allow_played",
            "true accepts a played or simulated stream. Only with the wheels off the floor.",
            parameter="stream.allow_played",
        ),
        Argument("use_sim_time", "Follow /clock, for a robot in another simulator.", "false"),
        _RVIZ,
    ),
    _wheelchair,
)
SIMULATION = LaunchFile(Mode.SIMULATION, _SIMULATED, _simulation)
GAZEBO = LaunchFile(
    Mode.GAZEBO,
    (*_SIMULATED, Argument("gui", "Open Gazebo's window, if there is a display.", "true")),
    _gazebo,
)
