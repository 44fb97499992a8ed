"""Why a session is halted, or refuses a request. Logs store the codes, so none may be renamed."""

from dataclasses import dataclass
from enum import Enum


class Code(Enum):
    # How things stand when nothing is wrong.
    STARTING = "starting"
    NOT_BEGUN = "not_begun"
    RELEASED = "released"
    RETURNED = "returned"
    STEPPED = "stepped"
    RANGE_END = "range_end"
    LIMIT_SET = "limit_set"
    ZEROED = "zeroed"
    ENDED = "ended"
    # The patient, the therapist and the limb.
    CLENCH = "clench"
    JAW_CLENCHED = "jaw_clenched"
    BUTTON = "button"
    RESISTED = "resisted"
    NOT_RETURNED = "not_returned"
    # The device.
    DEVICE_SILENT = "device_silent"
    ANGLE_JUMPED = "angle_jumped"
    SECOND_ANGLE = "second_angle"
    EFFORT_UNLIMITED = "effort_unlimited"
    SERVOS_LOST_POWER = "servos_lost_power"
    SUPPLY_UNSENSED = "supply_unsensed"
    PLAN_TOO_FAR = "plan_too_far"
    # This program.
    BUSY = "busy"
    NOT_SAVED = "not_saved"
    NO_PAGE = "no_page"
    PROGRAM_SILENT = "program_silent"
    CUT_OFF = "cut_off"
    # Parts that the chair shares. The detail is their own sentence.
    E_STOP = "e_stop"
    EEG_STALE = "eeg_stale"
    JAW_SIGNAL = "jaw_signal"
    DECODER = "decoder"
    SECOND_PROGRAM = "second_program"
    SERIAL_LINK = "serial_link"
    # What the therapist must do first.
    AWAY = "away"
    UNCHECKED = "unchecked"
    LIMIT_DUE = "limit_due"
    CHECK_FIRST = "check_first"
    TOO_SOON = "too_soon"
    NOT_HALTED = "not_halted"
    SERVOS_OFF = "servos_off"
    ZERO_NEEDLESS = "zero_needless"
    # A log of version 1 or 2 has only a sentence, which is the detail.
    UNKNOWN = "unknown"


@dataclass(frozen=True)
class Cause:
    code: Code
    joint: str = ""
    detail: str = ""
    """Words from elsewhere, for a technician. They are shown, and never looked into."""
    error_deg: float | None = None
    effort: float | None = None
