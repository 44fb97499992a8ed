"""Between blocks of imagery: which model gives feedback next, and whether to go on at all."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from mi_bci_nodes.calibration import analysis, stopping
from mi_bci_nodes.calibration.analysis import Verdict
from mi_bci_nodes.calibration.feedback import Feedback
from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.preprocessing.channels import faults_of
from mi_bci_nodes.decoding.starter.model import for_headset, load_starter
from mi_bci_nodes.decoding.training.calibration_set import FEWEST_TRIALS
from mi_bci_nodes.eeg.recording import Recording
from mi_bci_nodes.eeg.samples import Montage
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.profiles.profile import CalibrationSession
from mi_bci_nodes.validation.errors import InputError

_QUICK = TrainOptions(decoder="tangent")
_WHY_STOPPED = {
    Verdict.READY: "Your imagery is already clear, so the remaining blocks are not needed.",
    Verdict.SCANNING: "More blocks are unlikely to help today. Scanning will suit you better.",
}


@dataclass(frozen=True)
class Review:
    feedback: Feedback | None = None
    """For the next block."""
    note: str = ""
    """What the person should be told, if anything."""
    model: Model | None = None
    """The finished and validated model, if no further block should be recorded."""


def review(session: CalibrationSession, montage: Montage, options: TrainOptions) -> Review:
    """Call it before each block, the first too. It takes seconds, and longer if it stops."""
    plan, parts = session.plan, analysis.recorded(session)
    done = analysis.count_events(parts)
    counts = [done[cue] for cue in plan.cues]
    starter, note = _starter(plan, montage, parts)
    # Without the starter, a model of only a few trials would mislead.
    least = 0 if starter else plan.blocks // 2 * plan.trials
    model = starter
    if min(counts) >= FEWEST_TRIALS and sum(counts) >= least:
        # A person who has asked for more blocks gets them all.
        may_stop = plan.stop_early and len(plan.cues) == 2 and not session.earlier
        may_stop = may_stop and sum(counts) >= stopping.LEAST_TRIALS
        try:
            quick = _QUICK if may_stop else replace(_QUICK, folds=0)
            model = analysis.fit_decoder(parts, plan, quick)
            if finished := _finished(model, parts, plan, options):
                return Review(note=_WHY_STOPPED[analysis.judge(finished)], model=finished)
        except InputError as error:
            return Review(note=f"No feedback in this block. {error}")
    feedback = Feedback(model, montage, plan.event_map) if model else None
    return Review(feedback, "" if sum(counts) else note)


def _starter(plan: Plan, montage: Montage, parts: Sequence[Recording]) -> tuple[Model | None, str]:
    if not plan.uses_starter:
        return None, ""
    try:
        return for_headset(load_starter(), montage, faults_of(parts)), ""
    except InputError as error:
        return None, f"There is no feedback until half of the blocks are done. {error}"


def _finished(
    quick: Model, parts: Sequence[Recording], plan: Plan, options: TrainOptions
) -> Model | None:
    """The chosen decoder, if the quick one's verdict is clear and the chosen one agrees."""
    if (scores := quick.validation) is None:
        return None
    if stopping.is_clearly_fit(scores.correct, scores.trials, plan.blocks * plan.trials):
        expected = Verdict.READY
    elif stopping.is_clearly_unfit(scores.correct, scores.trials):
        expected = Verdict.SCANNING
    else:
        return None
    model = quick if options == _QUICK else analysis.fit_decoder(parts, plan, options)
    return model if analysis.judge(model) is expected else None
