"""People with a past, stored as the commands would have stored it."""

from mi_bci_nodes.gestures.settings import GestureSettings
from mi_bci_nodes.home.headsets import STREAM, Headset
from mi_bci_nodes.home.people import add_person
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import Outcome


def calibrate(person, paradigm, must_not_drive=""):
    calibration = person.profile.begin(Plan(paradigm))
    calibration.finish(Outcome(GestureSettings(), must_not_drive, paradigm != "none"))


def calibrated(name, stream="a-headset", *, has_model=False, must_not_drive=""):
    person = add_person(name)
    person.choose(headset=Headset(STREAM, stream, "EEG", suits_starter=True))
    calibrate(person, "hands" if has_model else "none", must_not_drive)
    return person
