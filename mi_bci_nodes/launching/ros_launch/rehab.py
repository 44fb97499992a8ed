"""The arguments of `rehab.launch.py`, and what it starts beside its mode's nodes."""

import xacro

from mi_bci_nodes.launching.modes import Mode
from mi_bci_nodes.launching.ros_launch.driving import STREAM
from mi_bci_nodes.launching.ros_launch.plan import (
    PACKAGE,
    Argument,
    LaunchFile,
    Plan,
    Program,
    Role,
)
from mi_bci_nodes.launching.therapy import for_a_demo, for_a_patient
from mi_bci_nodes.system.resources import share_path
from mi_bci_nodes.validation.errors import InputError


def orthosis_urdf() -> str:
    return str(xacro.process_file(str(share_path("urdf", "orthosis.urdf.xacro"))).toxml())


def _therapy(plan: Plan) -> None:
    plan.use_sim_time = plan.flag("use_sim_time")
    if plan.flag("demo"):
        for name in filter(
            plan.given.get, ("stream", "headset", "profile", "model", "imagined", "port")
        ):
            raise InputError(f"The demo simulates the patient and the device. Leave {name} out.")
        if plan.use_sim_time:
            raise InputError("Nothing in the demo publishes /clock. Leave use_sim_time out.")
        plan.config = for_a_demo(plan.config, plan.folder)
        plan.first = Program(PACKAGE, "prepare_sim_rider", Role.TASK, (str(plan.parameter_file),))
        plan.keep_to_own_domain()
    else:
        plan.config = for_a_patient(plan.config, plan.given["profile"], plan.given["model"])
        if not plan.config.rehab.limits:
            plan.notes.append("First check today's range on the page, or give limits:=.")
        plan.notes.append("To begin: ros2 service call rehab/resume std_srvs/srv/Trigger")
    rehab = plan.config.rehab
    plan.notes.append(f"Afterwards: mi-bci rehab --report --log {rehab.log}")
    # A robot under ros2_control describes itself.
    if not rehab.device and (rehab.output == "serial" or plan.flag("demo")):
        publisher, model = "robot_state_publisher", orthosis_urdf()
        described: dict[str, object] = {
            "robot_description": model,
            "use_sim_time": plan.use_sim_time,
        }
        plan.others.append(Program(publisher, publisher, Role.EXTRA, parameters=(described,)))


REHAB = LaunchFile(
    Mode.REHAB,
    (
        Argument("plan", "A therapy plan: hands, ankles, sit_stand, or a file.", "", "rehab.plan"),
        STREAM,
        Argument("model", "The patient's, from `mi-bci train`.", parameter="model"),
        Argument(
            "imagined",
            "What that model was trained on, as in left_hand,right_hand.",
            parameter="rehab.imagined",
        ),
        Argument("output", "serial, or trajectory for ros2_control.", parameter="rehab.output"),
        Argument("port", "The servo board's serial port.", parameter="rehab.port"),
        Argument("log", "The folder of this patient's sessions.", parameter="rehab.log"),
        Argument("limits", "Today's, as in left_hand=35,right_hand=40.", parameter="rehab.limits"),
        Argument("use_sim_time", "Follow /clock, for a robot in another simulator.", "false"),
        Argument("demo", "Simulate the patient and the orthosis.", "false"),
    ),
    _therapy,
)
