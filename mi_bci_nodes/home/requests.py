"""The request behind each button of the home page."""

from collections import Counter
from dataclasses import replace
from typing import Any

from mi_bci_nodes.activities.therapy import QUICK_DECODER
from mi_bci_nodes.calibration.request import CalibrationRequest, Start
from mi_bci_nodes.calibration.steps import seconds_to_go
from mi_bci_nodes.home import headsets, ports
from mi_bci_nodes.home.people import Person
from mi_bci_nodes.home.therapy_plans import PlanOffer
from mi_bci_nodes.launching.drive import Drive
from mi_bci_nodes.launching.resolve import Sources
from mi_bci_nodes.launching.simulation import Practice
from mi_bci_nodes.launching.therapy import Therapy
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import make_private_folder

_BRISK_COUNTS = {"gestures": 3, "blocks": 2, "trials": 8}
_BRISK_TIMES = {"rest_s": 6.0, "relax_s": 1.5, "imagery_s": 2.0, "pause_s": 0.0}
"""The calibration of a simulated person, which nobody wants to watch for a quarter of an hour."""


class Requests:
    """`opened` is what `mi-bci open` was given."""

    def __init__(self, opened: Sources, person: Person) -> None:
        self._person, headset = person, person.choices.headset
        self.is_simulated = headset.kind == headsets.SIMULATED
        self._timing: dict[str, Any] = _BRISK_COUNTS | _BRISK_TIMES if self.is_simulated else {}
        if headset.kind != headsets.CONFIGURED:
            stream = {} if self.is_simulated else headset.parameters()
            opened = Sources(headset.preset or None, None, opened.files, stream)
        theirs = replace(opened, profile=person.profile.name, electrodes=headset.electrodes)
        self.sources = theirs.with_options({"console.port": 0})  # It has no page of its own.

    def calibrate(self, start: Start) -> CalibrationRequest:
        plan = dict(self._timing) if start is Start.NEW else {}
        # Left unsaid, the usual paradigm gives way to what the headset can see.
        if start is Start.NEW and self._person.choices.paradigm != Plan.paradigm:
            plan["paradigm"] = self._person.choices.paradigm
        request = CalibrationRequest(self._person.profile.name, start, plan, wait_for_start=True)
        if self.is_simulated:
            request = replace(request, simulate=True, decoder=QUICK_DECODER)
        return request

    def calibration_minutes(self, paradigm: str) -> int:
        return max(1, round(seconds_to_go(Plan(paradigm, **self._timing), Counter()) / 60))

    def practice(self, world: str, *, starter: bool) -> Practice:
        """No world means the lessons."""
        options = {"sim.world": world or None, "model": "starter" if starter else None}
        return Practice(self.sources.with_options(options), not world, self.is_simulated)

    def drive(self) -> Drive:
        choices = self._person.choices
        if choices.chair_port == ports.CONFIGURED:
            return Drive(self.sources)
        chair = {"driver.port": choices.chair_port, "driver.controller": choices.controller}
        return Drive(self.sources.with_options(chair))

    def therapy(self, offer: PlanOffer) -> Therapy:
        """A simulated limb may go without the range check, and its report then says so."""
        log = self._person.profile.therapy_folder
        make_private_folder(log)
        options = {
            "rehab.plan": str(offer.path),
            "rehab.log": str(log),
            "rehab.name": self._person.name,
            "rehab.require_range_check": not self.is_simulated,
        }
        if self.is_simulated:
            return Therapy(Sources(options={**options, "rehab.simulated_therapist": False}), True)
        if (port := self._person.choices.therapy_port) != ports.CONFIGURED:
            options |= {"rehab.port": port, "rehab.output": "serial"}
        return Therapy(self.sources.with_options(options))
