"""A finished calibration's verdict, in plain words and with the next step."""

from dataclasses import replace

from mi_bci_nodes.calibration.analysis import Verdict, judge
from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.profiles.profile import CalibrationSession
from mi_bci_nodes.wording import stage_for, text
from mi_bci_nodes.wording.stage import Stage


def verdict_name(session: CalibrationSession, model: Model | None) -> str:
    """An entry under `verdict` in the table of messages. `model` is the session's, if any."""
    outcome = session.outcome()
    if outcome.must_not_drive:
        return "restless_eyes" if outcome.restless_eyes else "weak_clench"
    if outcome.has_model:
        return "ready"
    if session.can_be_checked:
        return "check_failed"
    if not model:
        return "gestures_only"
    return "scanning" if judge(model) is Verdict.SCANNING else "record_more"


def verdict_stage(session: CalibrationSession, model: Model | None) -> Stage:
    """Whoever may drive, by any means, has succeeded."""
    outcome = session.outcome()
    sign = ("warning", "bad") if outcome.must_not_drive else ("good", "good")
    blink = text(f"blink.{outcome.gestures.blink_gesture}")
    movements = (text(f"movement.{cue}.title").lower() for cue in session.plan.cues)
    sides = dict(zip(("left", "right"), movements, strict=False))
    values = {"blink": blink, "electrodes": outcome.electrodes or text("verdict.temples"), **sides}
    stage = stage_for(f"verdict.{verdict_name(session, model)}", *sign, **values)
    score = []
    if check := session.last_check():
        score.append(text("verdict.check", right=check["correct"], trials=check["trials"]))
    elif model and model.validation:
        trials = model.validation.trials
        score.append(text("verdict.score", right=round(model.accuracy * trials), trials=trials))
    if model and model.synthetic:
        score.append(text("verdict.synthetic"))
    return replace(stage, text=" ".join([*score, stage.text]), final=True)
