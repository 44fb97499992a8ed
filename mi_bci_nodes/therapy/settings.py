"""Parameters of a therapy session."""

from dataclasses import dataclass
from typing import ClassVar

from mi_bci_nodes.validation.settings import Settings, setting

OUTPUTS = ("serial", "trajectory")
PATIENTS = ("cued", "opposite", "rest")
LIMBS = ("relaxed", "stiff", "spastic", "jammed")


@dataclass(frozen=True)
class RehabSettings(Settings):
    group: ClassVar[str] = "rehab"

    plan: str = setting("", "A therapy plan that ships with the package, or the path of one.")
    device: str = setting("", "A file of the device's joints and limits. Empty: the orthosis.")
    output: str = setting(
        "serial", "The servo firmware, or a joint_trajectory_controller.", choices=OUTPUTS
    )
    port: str = setting("", "The servo board's serial port.")
    trajectory_topic: str = setting(
        "joint_trajectory_controller/joint_trajectory", "Where the controller listens."
    )
    log: str = setting("", "The folder of one patient's sessions.")
    name: str = setting("", "The patient's name or code, for the report.")
    notes: str = setting("", "The therapist's notes, for the report.")
    simulated_patient: str = setting(
        "cued", "What the simulated patient imagines.", choices=PATIENTS
    )
    simulated_limb: str = setting("relaxed", "How the simulated limb resists.", choices=LIMBS)
    simulated_therapist: bool = setting(True, "A demo begins by itself, and resumes after a fault.")
    limits: str = setting("", "Today's limits in degrees, as in left_hand=35,right_hand=40.")
    require_range_check: bool = setting(
        True, "Begin no trial until each joint has its limit. Only a demo may do without."
    )
    open_loop: bool = setting(False, "Take no joint for measured, whatever the device's file says.")
    imagined: str = setting(
        "", "What a model's left and right were trained on, as in left_hand,right_hand."
    )
