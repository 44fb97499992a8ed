"""How far a person has come, what they may do next, and how the home page shows that."""

import contextlib
from dataclasses import asdict
from datetime import date

from mi_bci_nodes.calibration.verdict import verdict_name
from mi_bci_nodes.home import headsets
from mi_bci_nodes.home.documents import address_of
from mi_bci_nodes.home.history import past_sessions, therapy_folder, trained_model
from mi_bci_nodes.home.people import Person
from mi_bci_nodes.home.therapy_plans import PlanOffer, TherapyPlans
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.profiles.profile import CalibrationSession
from mi_bci_nodes.therapy.device import load_device
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.wording import text

_PARADIGMS = ("hands", "none", "feet", "sit-stand")


class Overview:
    """Read from the person's profile as it is now. The plans check everything again."""

    def __init__(self, person: Person, config: Config) -> None:
        self._person, self._config = person, config
        self._headset = person.choices.headset
        self._is_simulated = self._headset.kind == headsets.SIMULATED
        self.sessions = past_sessions(person.profile)
        self._calibration: CalibrationSession | None = None
        self._verdict = ""
        self._is_unfinished = self._can_be_checked = False
        with contextlib.suppress(InputError):  # The past sessions say what is damaged.
            last = person.profile.sessions()[-1:]
            self._is_unfinished = any(not one.finished and one.recordings() for one in last)
            latest = person.profile.latest()
            self._verdict = verdict_name(latest, trained_model(latest))
            self._calibration, self._can_be_checked = latest, latest.can_be_checked

    @property
    def may_drive(self) -> bool:
        return bool(self._calibration and not self._calibration.outcome().must_not_drive)

    @property
    def is_calibrated_today(self) -> bool:
        """Gestures keep from day to day, but a model of imagery is checked on each."""
        session = self._calibration
        is_due = session and self._can_be_checked and session.judged_on() != date.today()
        return self.may_drive and not is_due

    @property
    def has_practised(self) -> bool:
        return any(session.kind == "practice" for session in self.sessions)

    @property
    def paradigms(self) -> tuple[str, ...]:
        """The usual one first."""
        if not self._headset.sees_imagery:
            return ("none",)
        return ("none", "hands") if self._is_simulated else _PARADIGMS

    @property
    def calibrations(self) -> list[str]:
        """The ways in which a calibration can begin."""
        offered = {
            "resume": self._is_unfinished,
            "check": self._can_be_checked,
            "more": self._verdict in ("record_more", "check_failed"),
        }
        return [*(how for how, is_offered in offered.items() if is_offered), "new"]

    @property
    def offers_starter(self) -> bool:
        """To someone who has no model of their own."""
        return self._headset.suits_starter and self._verdict != "ready"

    @property
    def why_no_drive(self) -> str:
        if not self._headset.is_real:
            return text("home.drive.simulated")
        if not self._calibration:
            return text("home.drive.uncalibrated")
        return "" if self.may_drive else text("home.drive.unfit")

    def therapy_plans(self) -> TherapyPlans:
        """Raises why there can be no therapy."""
        profile = self._person.profile
        if self._is_simulated:
            return TherapyPlans(profile, load_device(), None)
        if self.why_no_drive:
            raise InputError(self.why_no_drive)
        if not (learnt := [session.plan.event_map for session in profile.with_models()]):
            raise InputError(text("home.therapy.needs_imagery"))
        device = load_device(self._config.rehab.device)
        return TherapyPlans(profile, device, learnt)

    def sessions_section(self) -> list[dict[str, object]]:
        profile = self._person.profile
        return [
            {**asdict(one), "report": one.report and address_of(one.report, profile)}
            for one in self.sessions
        ]

    def therapy_section(self) -> dict[str, object]:
        offers: dict[str, PlanOffer] = {}
        try:
            offers = self.therapy_plans().offers()
            refusal = "" if offers else text("home.therapy.no_plan")
        except InputError as error:
            refusal = str(error)
        profile = self._person.profile
        return {
            "refusal": refusal,
            "plans": [offer.section() for offer in offers.values()],
            "trend": address_of(therapy_folder(profile) / "report.html", profile),
            "spreadsheet": address_of(therapy_folder(profile) / "trials.csv", profile),
        }
