"""Checks and completes the parameters of a therapy session, for `mi-bci rehab` and its launch."""

import tempfile
from dataclasses import replace
from pathlib import Path

from mi_bci_nodes.calibration.profile import Profile
from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.graph.config import Config
from mi_bci_nodes.graph.modes import driving_model
from mi_bci_nodes.graph.resolve import refuse_simulated_profile
from mi_bci_nodes.rehab.device import CHANNELS, Device, load_device
from mi_bci_nodes.rehab.log import make_folder
from mi_bci_nodes.rehab.plan import TherapyPlan, load_plan
from mi_bci_nodes.rehab.range_check import RangeCheck
from mi_bci_nodes.validation.errors import InputError


def device_and_plan(config: Config) -> tuple[Device, TherapyPlan]:
    device = load_device(config.rehab.device)
    if config.rehab.output == "serial" and len(device) > CHANNELS:
        raise InputError(f"The servo board has {CHANNELS} channels, and the device more joints.")
    plan = load_plan(config.rehab.plan, device)
    RangeCheck(plan, config.rehab.limits)  # Refuses limits that do not fit the plan.
    return device, plan


def log_folder(config: Config, person: str | None) -> Path:
    if config.rehab.log:
        return Path(config.rehab.log).expanduser().absolute()
    if not person:
        raise InputError("Give the patient's --profile, or a folder of their own with --log.")
    return Profile(person).folder / "therapy"


def for_a_patient(config: Config, person: str | None) -> Config:
    """On real hardware. Safety rules 10 and 11 hold, whatever a file says of simulation."""
    config = config.updated({"simulation": False, "sim.rider": ""})
    _, plan = device_and_plan(config)
    refuse_simulated_profile(person)
    if not config.graph.model:
        raise InputError(
            "Therapy needs a model that is fit to drive. Give a --model, or a --profile "
            "whose calibration ended with one."
        )
    driving_model(config)
    if person and config.graph.model == str(Profile(person).latest().model_path):
        _check_cues(plan, Profile(person))
    if config.rehab.output == "serial" and not config.rehab.port:
        raise InputError("Name the servo board's serial port with --port.")
    folder = log_folder(config, person)
    make_folder(folder)
    return config.updated(
        {"rehab.log": str(folder), "rehab.name": config.rehab.name or person or ""}
    )


def for_a_demo(config: Config, scratch: Path) -> Config:
    """The port is in the `scratch` folder, so nothing can reach a real board."""
    # A real patient's calibration does not fit the simulated one.
    config = replace(config, gestures=GestureSettings()).updated(
        {
            "simulation": True,
            "rehab.plan": config.rehab.plan or "demo",
            "rehab.port": str(scratch / "board"),
        }
    )
    device_and_plan(config)
    folder = log_folder(config, None) if config.rehab.log else Path("demo-therapy").absolute()
    try:
        make_folder(folder)
    except InputError:
        if config.rehab.log:
            raise
        folder = Path(tempfile.mkdtemp(prefix="mi-bci-therapy-"))
    return config.updated({"rehab.log": str(folder)})


def _check_cues(plan: TherapyPlan, profile: Profile) -> None:
    """The model calls any two movements left and right, so only the profile can tell."""
    learnt = profile.latest().plan.event_map
    for one in plan.movements:
        if learnt.get(one.cue) != one.label:
            pairs = ", ".join(f"{label} is {cue}" for cue, label in learnt.items())
            raise InputError(
                f"The plan's movements.{one.label}.cue is {one.cue}, but in {profile.name}'s "
                f"calibration {pairs}. Choose another plan, or calibrate with another --paradigm."
            )
