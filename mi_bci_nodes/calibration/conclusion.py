"""Ends a calibration: trains on what was recorded, stores the outcome, and says it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

from mi_bci_nodes.calibration import analysis
from mi_bci_nodes.calibration.analysis import Verdict
from mi_bci_nodes.decoding.model import Model, save_model
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.report.page import render_report
from mi_bci_nodes.gestures.calibration import GestureCalibration
from mi_bci_nodes.profiles.profile import CalibrationSession, Outcome
from mi_bci_nodes.reporting.pages import with_owner
from mi_bci_nodes.system.atomic_files import write_atomically


@dataclass(frozen=True)
class Conclusion:
    session: CalibrationSession
    verdict: Verdict
    text: str
    model: Model | None = None
    report: str = ""
    gestures: GestureCalibration | None = None

    @property
    def may_drive(self) -> bool:
        return self.verdict is not Verdict.MUST_NOT_DRIVE

    @property
    def summary(self) -> str:
        report = f"\nThe report is {self.session.report_path}" if self.report else ""
        return f"{self.verdict.value}. {self.text}{report}"


def conclude(
    session: CalibrationSession,
    gestures: GestureCalibration,
    origin: str,
    options: TrainOptions,
    say: Callable[[str], None],
    model: Model | None = None,
) -> Conclusion:
    """It trains on any imagery, unless `model` has been trained on it."""
    if session.plan.cues and (gestures.fit_to_drive or gestures.restless_eyes):
        found = _train(session, options, say, model)
    else:
        found = Conclusion(session, Verdict.SCANNING, "A blink takes the highlighted direction.")
    outcome = Outcome(
        gestures.settings,
        gestures.unfit_reason,
        has_model=found.verdict is Verdict.READY,
        simulated=origin != "headset",
        restless_eyes=gestures.restless_eyes,
        electrodes=gestures.failure.subject if gestures.failure else "",
    )
    session.finish(outcome)
    if not gestures.fit_to_drive:
        found = replace(found, verdict=Verdict.MUST_NOT_DRIVE, text=gestures.unfit_reason)
    if (steering := session.profile.steering()) != session and steering.outcome().has_model:
        kept = f"The model of the calibration {steering.folder.name} stays in use."
        found = replace(found, text=f"{found.text}\n{kept}")
    return replace(found, gestures=gestures)


def _train(
    session: CalibrationSession,
    options: TrainOptions,
    say: Callable[[str], None],
    model: Model | None,
) -> Conclusion:
    plan, parts = session.plan, analysis.recorded(session)
    model = model or analysis.fit_decoder(parts, plan, options, say)
    assert model.validation is not None
    save_model(model, session.trained_model_path, private=True)
    cued = analysis.with_imagery(parts, plan)
    report = render_report(model, cued, model.validation, plan.event_map, trained_on_these=True)
    report = with_owner(report, session.profile.name)
    write_atomically(session.report_path, report.encode(), private=True)
    verdict = analysis.judge(model)
    left, right = (cue.replace("_", " ") for cue in plan.cues[:2])
    advice = {
        Verdict.READY: f"Imagine “{left}” for left, and “{right}” for right.",
        Verdict.RECORD_MORE: "Calibrate again with --more. Until then, steer by scanning.",
        Verdict.SCANNING: "This imagery cannot be decoded, as is so for many people. "
        "The chair will steer by scanning, or try another --paradigm.",
    }[verdict]
    score = f"{model.accuracy:.0%} of {model.validation.trials} held-out trials were right."
    caveat = " The EEG is synthetic, so this says nothing about people." * model.synthetic
    return Conclusion(session, verdict, f"{score}{caveat}\n{advice}", model, report)
