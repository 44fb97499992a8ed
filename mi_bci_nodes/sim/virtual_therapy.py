"""A therapy session in one process and in virtual time, with the classes that the nodes run."""

import random
from collections.abc import Callable

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.eeg.samples import Chunk
from mi_bci_nodes.rehab.actuation.servo import ServoLink
from mi_bci_nodes.rehab.actuation.trajectory import TrajectoryLink
from mi_bci_nodes.rehab.device import Device, JointAngles
from mi_bci_nodes.rehab.journal import Journal
from mi_bci_nodes.rehab.plan import TherapyPlan
from mi_bci_nodes.rehab.range_check import RangeCheck
from mi_bci_nodes.rehab.session import PERIOD_S, Session
from mi_bci_nodes.rehab.settings import RehabSettings
from mi_bci_nodes.rehab.trial import Phase, TherapyStatus, Trial
from mi_bci_nodes.sim.boards.limb import KINDS_OF_LIMB, SimulatedLimb
from mi_bci_nodes.sim.boards.orthosis import EmulatedController, EmulatedServoBoard
from mi_bci_nodes.sim.riders.patient import Patient, Therapist
from mi_bci_nodes.sim.virtual_drive import VirtualDecoding

_CHUNK_EVERY = 2
_PATIENCE_S = 60.0


class VirtualServos:
    def __init__(
        self, device: Device, plan: TherapyPlan, limb: SimulatedLimb | None = None
    ) -> None:
        self.device, self.limb = device, limb
        self.link, self.board = ServoLink(device, plan), EmulatedServoBoard(device, limb)

    def pose(self, now_s: float) -> JointAngles:
        if self.limb:
            return self.limb.pose
        return dict(zip(self.device, self.board.angles_deg, strict=False))

    def step(self, session: Session, now_s: float) -> None:
        self.link.on_bytes(self.board.step(now_s), now_s)
        session.step(self.link.report(now_s), now_s)
        self.link.follow(session.motion, now_s)
        self.board.receive(self.link.step(now_s), now_s)


class VirtualController:
    def __init__(
        self, device: Device, plan: TherapyPlan, limb: SimulatedLimb | None = None
    ) -> None:
        self.device, self.limb = device, limb
        self.link = TrajectoryLink(device)
        self.controller = EmulatedController(device, limb, from_desired=True)

    def pose(self, now_s: float) -> JointAngles:
        return self.controller.pose(now_s)

    def step(self, session: Session, now_s: float) -> None:
        self.link.on_joints(self.pose(now_s), now_s, self.limb.effort if self.limb else None)
        session.step(self.link.report(now_s), now_s)
        self.controller.receive(self.link.follow(session.motion, now_s), now_s, now_s)


Orthosis = VirtualServos | VirtualController
ORTHOSES: dict[str, type[Orthosis]] = {
    "serial": VirtualServos,
    "trajectory": VirtualController,
}


def orthosis_for(settings: RehabSettings, device: Device, plan: TherapyPlan) -> Orthosis:
    limb = SimulatedLimb(device, KINDS_OF_LIMB[settings.simulated_limb])
    orthosis = ORTHOSES[settings.output](device, plan, limb)
    if isinstance(orthosis, VirtualController):
        orthosis.link = TrajectoryLink(device, open_loop=settings.open_loop)
    return orthosis


def treat(
    patient: Patient,
    model: Model,
    plan: TherapyPlan,
    orthosis: Orthosis,
    seed: int,
    journal: Journal | None = None,
    watch: Callable[[TherapyStatus], None] = lambda _: None,
    range_check: RangeCheck | None = None,
) -> list[Trial]:
    """Until the plan is done, or a halt has lasted a minute."""
    session = Session(plan, model.thresholds, random.Random(seed), orthosis.device, range_check)
    decoding, therapist = VirtualDecoding(patient.montage, model), Therapist()
    trials: list[Trial] = []
    status, steps, samples, running_s = TherapyStatus(), 0, 0, 0.0
    while status.phase is not Phase.DONE and steps * PERIOD_S - running_s < _PATIENCE_S:
        steps += 1
        now_s = steps * PERIOD_S
        if steps % _CHUNK_EVERY == 0:
            patient.look(status)
            chunk = Chunk(patient.produce_until(now_s), samples / patient.montage.rate_hz)
            samples += chunk.data_uv.shape[1]
            decoding.push(chunk, session, now_s)
            if journal:
                journal.push(chunk)
        if therapist.resumes(status, now_s):
            session.resume(now_s)
        orthosis.step(session, now_s)
        for trial in session.take_ended():
            trials.append(trial)
            if journal:
                journal.save(trial)
        status = session.status(now_s)
        running_s = running_s if status.phase is Phase.HALTED else now_s
        watch(status)
    return trials
