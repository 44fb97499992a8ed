"""A therapy session in one process and in virtual time, with the classes that the nodes run."""

import contextlib
import random
from pathlib import Path

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.eeg.samples import Chunk
from mi_bci_nodes.sim.boards.limb import SimulatedLimb
from mi_bci_nodes.sim.boards.orthosis import EmulatedController, EmulatedServoBoard
from mi_bci_nodes.sim.riders.patient import Patient, Therapist
from mi_bci_nodes.sim.virtual_drive import VirtualDecoding
from mi_bci_nodes.therapy.actuation.servo import ServoLink
from mi_bci_nodes.therapy.actuation.trajectory import TrajectoryLink
from mi_bci_nodes.therapy.device import Device, JointAngles
from mi_bci_nodes.therapy.plan import TherapyPlan
from mi_bci_nodes.therapy.range_check import RangeCheck
from mi_bci_nodes.therapy.record.eeg_journal import EegJournal
from mi_bci_nodes.therapy.record.log import add_events
from mi_bci_nodes.therapy.record.tally import Tally
from mi_bci_nodes.therapy.session import PERIOD_S, Session
from mi_bci_nodes.therapy.status import Phase, TherapyStatus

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


def treat(
    patient: Patient,
    model: Model,
    plan: TherapyPlan,
    orthosis: Orthosis,
    seed: int,
    limits: str = "",
    folder: Path | None = None,
) -> Tally:
    """Until the plan is done, or a halt has lasted a minute. `folder` has the log's heading."""
    range_check = RangeCheck(plan, limits, required=False)
    session = Session(plan, model.thresholds, random.Random(seed), orthosis.device, range_check)
    decoding, therapist = VirtualDecoding(patient.montage, model), Therapist()
    journal = folder and EegJournal(folder, model, patient.montage, "simulated", 0.0)

    def save() -> None:
        events, _ = session.take_news(now_s)
        if events and folder and journal:
            add_events(folder, events)
            journal.catch_up()

    status, steps, samples, now_s, running_s = TherapyStatus(), 0, 0, 0.0, 0.0
    with contextlib.closing(journal) if journal else contextlib.nullcontext():
        while status.phase is not Phase.DONE and now_s - running_s < _PATIENCE_S:
            steps += 1
            now_s = steps * PERIOD_S
            if steps % _CHUNK_EVERY == 0:
                patient.look(status)
                chunk = Chunk(patient.produce_until(now_s), samples / patient.montage.rate_hz)
                samples += chunk.data_uv.shape[1]
                decoding.push(chunk, session, now_s)
                session.monitor.on_recorder(now_s)
                if journal:
                    journal.push(chunk)
            if therapist.resumes(status, now_s):
                session.resume(now_s)
            orthosis.step(session, now_s)
            save()
            status = session.status(now_s)
            running_s = running_s if status.phase is Phase.HALTED else now_s
        session.close(now_s)
        save()
    return session.tally
