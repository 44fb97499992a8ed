"""How far a person has come, what they may do next, and how the home page shows that."""

import contextlib
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from mi_bci_nodes.calibration.verdict import verdict_name
from mi_bci_nodes.decoding.model import load_model
from mi_bci_nodes.home import headsets
from mi_bci_nodes.home.documents import address_of
from mi_bci_nodes.home.history import PastSession, past_sessions, trained_model
from mi_bci_nodes.home.people import Person
from mi_bci_nodes.home.therapy_plans import PlanOffer, TherapyPlans
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.profiles.profile import CalibrationSession, Profile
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
        self._profile = profile = person.profile
        self.sessions = past_sessions(profile)
        """Those of the profile that goes with the headset."""
        self._calibration: CalibrationSession | None = None
        self._steering: CalibrationSession | None = None
        """That whose model steers, or would if it passed its check."""
        self._with_models: list[CalibrationSession] = []
        self._verdict = ""
        """Of the last try at imagery."""
        with contextlib.suppress(InputError):  # The past sessions say what is damaged.
            latest, steering, tried = (
                profile.latest(),
                profile.steering(),
                profile.last_with_imagery(),
            )
            if steering.outcome().has_model:
                load_model(steering.model_path)
            self._verdict = verdict_name(tried, trained_model(tried))
            self._calibration, self._with_models = latest, profile.with_models()
            self._steering = steering if steering.can_be_checked else None

    @property
    def may_drive(self) -> bool:
        return bool(self._calibration and not self._calibration.outcome().must_not_drive)

    @property
    def is_calibrated_today(self) -> bool:
        """Gestures keep from day to day, but a model of imagery is checked on each."""
        is_due = self._steering and self._steering.judged_on() != date.today()
        return self.may_drive and not is_due

    @property
    def is_for_another_headset(self) -> bool:
        """The person is calibrated, but not with this one."""
        anywhere = (Profile(one.name).is_calibrated for one in self._person.profiles)
        return not self._profile.is_calibrated and any(anywhere)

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
            "resume": self._profile.unfinished(),
            "check": self.may_drive and self._steering,
            "more": self.may_drive and self._verdict in ("record_more", "check_failed"),
        }
        return [*(how for how, is_offered in offered.items() if is_offered), "new"]

    @property
    def offers_starter(self) -> bool:
        """To someone who has no model of their own."""
        return self._headset.suits_starter and not self._steers

    @property
    def why_no_drive(self) -> str:
        if not self._headset.is_real:
            return text("home.drive.simulated")
        if not self._calibration:
            is_other = self.is_for_another_headset
            return text("home.calibrate.other_headset" if is_other else "home.drive.uncalibrated")
        return "" if self.may_drive else text("home.drive.unfit")

    def therapy_plans(self) -> TherapyPlans:
        """Raises why there can be no therapy."""
        profile = self._profile
        if self._is_simulated:
            return TherapyPlans(profile, load_device(), None)
        only_blinks = self._calibration and self._calibration.outcome().restless_eyes
        if self.why_no_drive and not (only_blinks and self._headset.is_real):
            raise InputError(self.why_no_drive)
        if not (learnt := [session.plan.event_map for session in self._with_models]):
            raise InputError(text("home.therapy.needs_imagery"))
        device = load_device(self._config.rehab.device)
        return TherapyPlans(profile, device, learnt)

    def other_calibrations(self) -> dict[str, Path]:
        """By name, those that could be put in use, and that would then change something."""
        folders = (one.path for one in self.sessions if one.kind == "calibration" and one.is_whole)
        in_use = {one.folder for one in (self._calibration, self._steering) if one}
        return {
            folder.name: folder
            for folder in filter(self._profile.suits, folders)
            if {folder} != in_use and not CalibrationSession.open(folder).outcome().must_not_drive
        }

    def sessions_section(self) -> list[dict[str, object]]:
        """All of the person's, with whichever headset."""
        others, section = set(self.other_calibrations().values()), []
        real, rehearsal = self._person.profiles
        for profile in (real, rehearsal):
            is_current = profile.folder == self._profile.folder
            unknown = text("home.past.no_headset") if profile is rehearsal else ""
            for one in self.sessions if is_current else past_sessions(profile):
                row: dict[str, object] = {
                    **{name: getattr(one, name) for name in ("kind", "date", "title", "text")},
                    "picture": one.picture,
                    "headset": one.headset or unknown,
                    "report": one.report and address_of(one.report, self._person),
                    "is_current": is_current and profile.suits(one.path),
                    "uses": self._uses(one),
                    "choice": self._choice(one.path) if one.path in others else None,
                }
                section.append(row)
        return section

    @property
    def _steers(self) -> bool:
        return bool(self._steering and self._steering.outcome().has_model)

    def _uses(self, session: PastSession) -> list[str]:
        """What it counts for, as entries under `home.uses`."""
        uses: dict[str, Sequence[CalibrationSession | None]] = {
            "gestures" if self.may_drive else "bars": [self._calibration],
            "steering": [self._steering] * self._steers,
            "therapy": self._with_models * (not self._is_simulated),
        }
        folders = {use: [one.folder for one in ones if one] for use, ones in uses.items()}
        return [use for use in uses if session.path in folders[use]]

    def _choice(self, folder: Path) -> dict[str, object]:
        has_model = CalibrationSession.open(folder).can_be_checked
        return {"name": folder.name, "ends_imagery": bool(self._steering) and not has_model}

    def therapy_section(self) -> dict[str, object]:
        offers: dict[str, PlanOffer] = {}
        try:
            offers = self.therapy_plans().offers()
            refusal = "" if offers else text("home.therapy.no_plan")
        except InputError as error:
            refusal = str(error)
        folder = self._profile.therapy_folder
        return {
            "refusal": refusal,
            "plans": [offer.section() for offer in offers.values()],
            "trend": address_of(folder / "report.html", self._person),
            "spreadsheet": address_of(folder / "trials.csv", self._person),
        }
