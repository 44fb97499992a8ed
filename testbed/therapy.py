"""A therapy session of a simulated patient, in virtual time."""

from dataclasses import replace

from mi_bci_nodes.sim.riders.eeg_clips import Clip
from mi_bci_nodes.sim.riders.patient import Patient
from mi_bci_nodes.sim.virtual_therapy import VirtualController, treat
from mi_bci_nodes.therapy.device import load_device
from mi_bci_nodes.therapy.plan import load_plan


def session(rider_data, kind, seed, decision="evidence"):
    """The demo's plan, lengthened until the commoner side has dealt all of its trials."""
    device = {name: replace(one, measured=True) for name, one in load_device().items()}
    repetitions = max(len(rider_data.eeg_clips.clips[side]) for side in (Clip.LEFT, Clip.RIGHT))
    plan = replace(load_plan("demo", device), repetitions=repetitions, decision=decision)
    patient = Patient(rider_data.eeg_clips, kind, seed)
    return treat(patient, rider_data.model, plan, VirtualController(device, plan), seed).answered
