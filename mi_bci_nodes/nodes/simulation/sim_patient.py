"""The simulated patient, who puts out only EEG, and the therapist who begins their session."""

import time
from pathlib import Path

from std_srvs.srv import Trigger

from mi_bci_nodes.eeg.outlet import Origin, Outlet
from mi_bci_nodes.nodes import topics
from mi_bci_nodes.nodes.messages.rehab import to_status
from mi_bci_nodes.nodes.support.base import BciNode, spin
from mi_bci_nodes.sim.riders.eeg_clips import EegClips
from mi_bci_nodes.sim.riders.patient import Patient, Therapist
from mi_bci_nodes.system.realtime import Priority
from mi_bci_nodes.therapy.status import TherapyStatus


class SimPatient(BciNode):
    def __init__(self) -> None:
        super().__init__("sim_patient")
        config = self.config
        eeg_clips = EegClips.load(Path(config.sim.rider))
        self._patient = Patient(eeg_clips, config.rehab.simulated_patient, config.sim.seed)
        self._therapist, self._status = Therapist(), TherapyStatus()
        self._resume = self.create_client(Trigger, topics.RESUME_SERVICE)
        self._outlet = Outlet(config.stream.name, eeg_clips.montage, Origin.SIMULATED)
        self._started_s = time.monotonic()
        self.listen(topics.REHAB_STATUS, to_status, self._on_status)
        self.every(1 / 32, self._step)

    def _on_status(self, status: TherapyStatus) -> None:
        self._status = status
        is_wanted = self.config.graph.simulation and self.config.rehab.simulated_therapist
        if self._therapist.resumes(status, time.monotonic()) and is_wanted:
            self.get_logger().info("The simulated therapist asks to go on.")
            self._resume.call_async(Trigger.Request())

    def _step(self) -> None:
        self._patient.look(self._status)
        self._outlet.send(self._patient.produce_until(time.monotonic() - self._started_s))


def main() -> int:
    return spin(SimPatient, Priority.STOP_PATH)  # A headset would not wait for the processor.
