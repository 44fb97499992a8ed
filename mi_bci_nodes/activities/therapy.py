"""Holds a therapy session, and reports it."""

import sys
from collections.abc import Callable
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING

from mi_bci_nodes.launching.plan import Plan, scratch_folder
from mi_bci_nodes.launching.processes import has_ros, require_ros
from mi_bci_nodes.launching.therapy import Therapy, device_and_plan
from mi_bci_nodes.therapy.device import is_open_loop
from mi_bci_nodes.therapy.record.folders import session_folders
from mi_bci_nodes.therapy.record.log import begin_log, read_session
from mi_bci_nodes.therapy.reporting.report import write_reports
from mi_bci_nodes.validation.errors import say

if TYPE_CHECKING:
    from mi_bci_nodes.launching.config import Config
    from mi_bci_nodes.sim.riders.rider_data import RiderData

QUICK_DECODER = "tangent"
"""For the home page's simulated person, whom nobody wants to wait for."""


@dataclass(frozen=True)
class TherapyOutcome:
    planned: int
    open_loop: bool
    interrupted: bool = False
    trials: int = 0
    movements: int = 0
    halts: int = 0
    resisted: int = 0
    synthetic: bool = False
    report: str | None = None


def _quick_patient() -> "RiderData":
    from mi_bci_nodes.decoding.options import TrainOptions
    from mi_bci_nodes.sim.riders.rider_data import make_rider_data

    return make_rider_data([], [], TrainOptions(QUICK_DECODER), say)


def hold_session(
    request: Therapy, make_patient: Callable[[], "RiderData"] = _quick_patient
) -> TherapyOutcome:
    """Whatever ends it, the trials that were saved are reported. Only a demo makes a patient."""
    with scratch_folder() as scratch:
        plan = request.plan(scratch)
        (device, therapy), folder = device_and_plan(plan.config), Path(plan.config.rehab.log)
        earlier = session_folders(folder)
        outcome = TherapyOutcome(therapy.trials, is_open_loop(device))
        say(f"{therapy.name}: {therapy.trials} trials.", sys.stdout)
        if outcome.open_loop:
            say(
                "The device is open loop: it cannot feel resistance, so it runs slower.", sys.stdout
            )
        try:
            interrupted = _carry_out(plan, make_patient)
        finally:
            if new := [path for path in session_folders(folder) if path not in earlier]:
                outcome = _conclude(outcome, new[-1])
    return replace(outcome, interrupted=interrupted)


def report(folder: Path) -> str:
    path, complaints = write_reports(folder)
    for complaint in complaints:
        say(f"Left out: {complaint}", sys.stdout)
    say(f"The report is {path}, with the spreadsheets beside it.", sys.stdout)
    return str(path)


def _carry_out(plan: Plan, make_patient: Callable[[], "RiderData"]) -> bool:
    """Returns whether Ctrl-C ended it."""
    if not (plan.needs_rider and plan.config.rehab.simulated_therapist):
        require_ros()  # Without it there is no page, and no device.
    if plan.needs_rider:
        patient = make_patient()
        say(f"The patient's EEG: {patient.eeg_clips.description}.", sys.stdout)
        if not has_ros():
            _in_virtual_time(plan.config, patient)
            return False
        plan = plan.with_rider(patient.eeg_clips, patient.model)
    from mi_bci_nodes.activities.therapy_terminal import attend

    return attend(plan)


def _in_virtual_time(config: "Config", made: "RiderData") -> None:
    from mi_bci_nodes.sim.boards.limb import KINDS_OF_LIMB, SimulatedLimb
    from mi_bci_nodes.sim.riders.patient import Patient
    from mi_bci_nodes.sim.virtual_therapy import ORTHOSES, treat

    say("ROS 2 was not found, so the same classes run in one process, in virtual time.", sys.stdout)
    assert made.model
    rehab, seed = config.rehab, config.sim.seed
    device, plan = device_and_plan(config)
    patient = Patient(made.eeg_clips, rehab.simulated_patient, seed)
    limb = SimulatedLimb(device, KINDS_OF_LIMB[rehab.simulated_limb])
    orthosis = ORTHOSES[rehab.output](device, plan, limb)
    folder = begin_log(rehab, plan, "simulated", 0.0, open_loop=is_open_loop(device))
    treat(patient, made.model, plan, orthosis, seed, rehab.limits, folder)


def _conclude(outcome: TherapyOutcome, session: Path) -> TherapyOutcome:
    """Says what the session's log holds."""
    log = read_session(session)
    tally = log.tally
    resisted = sum(bool(trial.resisted) for trial in tally.trials)
    if not log.is_empty:
        moved = f"The limb moved in {tally.movements} of {tally.cued} trials that asked for that."
        say(moved + f" It resisted in {resisted}." * bool(resisted), sys.stdout)
        outcome = replace(outcome, report=report(session.parent))
    if log.at_rest is False:
        say("The limb is NOT at rest. Release it.", sys.stdout)
    return replace(
        outcome,
        trials=len(tally.answered),
        movements=tally.movements,
        halts=len(tally.halts),
        resisted=resisted,
        synthetic=log.eeg == "synthetic",
    )
