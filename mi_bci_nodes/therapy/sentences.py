"""Each cause in English, for the terminal, the status and the report. The page has its own."""

from mi_bci_nodes.therapy.causes import Cause, Code

_CHECK = "Check the limb and the device."
_SENTENCES = {
    Code.STARTING: "Starting.",
    Code.NOT_BEGUN: "The session has not begun.",
    Code.RELEASED: "The button was released, or its page fell silent.",
    Code.RETURNED: "The limb was returned to rest.",
    Code.STEPPED: "The joint has gone one step.",
    Code.RANGE_END: "The joint is at the end of the plan's range.",
    Code.LIMIT_SET: "Today's limits are {detail}.",
    Code.ZEROED: "Every joint was confirmed to be at zero.",
    Code.ENDED: "The session was ended.",
    Code.CLENCH: "Halted by a clench.",
    Code.JAW_CLENCHED: "The jaw is clenched. Hold the return button on the page, which a clench "
    "does not halt.",
    Code.BUTTON: "The stop button was pressed.",
    Code.NOT_RETURNED: f"The limb did not reach its rest. {_CHECK}",
    Code.ANGLE_JUMPED: "The angle of {joint} jumped (joint_states). Check its sensor, and that no "
    "other program sends it.",
    Code.SECOND_ANGLE: "The angle of {joint} has a second publisher (joint_states).",
    Code.EFFORT_UNLIMITED: "Nothing limits the effort that is reported for {joint}. Give it an "
    "`effort` in the device's file.",
    Code.SERVOS_LOST_POWER: "The servos lost power, or their board was reset away from zero. "
    "Release the limb, set every joint to zero by hand, and confirm that with z or "
    "rehab/confirm_zero.",
    Code.SUPPLY_UNSENSED: "The servo board cannot sense the servos' supply. Check the wire to A0.",
    Code.PLAN_TOO_FAR: "The plan is beyond the firmware's limits: {detail}",
    Code.BUSY: "The computer was held up, so the device stopped by itself.",
    Code.NOT_SAVED: "The session is not being saved. {detail}",
    Code.NO_PAGE: "No page shows the cues. Open the console again.",
    Code.PROGRAM_SILENT: "The therapy driver is silent.",
    Code.CUT_OFF: "The session was cut off.",
    Code.AWAY: "The limb is not at rest. Return it first.",
    Code.UNCHECKED: "The range of {joint} has not been checked.",
    Code.LIMIT_DUE: "The range check has moved {joint} out. Set the limit here, or go further.",
    Code.CHECK_FIRST: "Move {joint} out with the range check first.",
    Code.TOO_SOON: "It has only just halted. Ask again.",
    Code.NOT_HALTED: "The session is not halted.",
    Code.SERVOS_OFF: "Switch the servos and their board off, and on again, first.",
    Code.ZERO_NEEDLESS: "No servo has lost power, so there is no zero to confirm.",
}


def sentence(cause: Cause | None) -> str:
    if not cause:
        return ""
    if cause.error_deg is not None:
        behind = f"it is {cause.error_deg:.1f}° from its command"
        return f"The joint {cause.joint} does not follow: {behind}. {_CHECK}"
    if cause.effort is not None:
        strain = f"its effort is {cause.effort:.3g}, which reaches its limit"
        return f"The joint {cause.joint} resists: {strain}. {_CHECK}"
    return _SENTENCES.get(cause.code, "{detail}").format(joint=cause.joint, detail=cause.detail)
