"""Sets a calibration up from the command's options: whose, from which stream, on which page."""

import argparse
import contextlib
import math
import threading
import time
import uuid
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from mi_bci_nodes.calibration.analysis import Verdict, count_events, recorded
from mi_bci_nodes.calibration.day_check import check_plan, checkable
from mi_bci_nodes.calibration.motor_cortex import covers_motor_cortex
from mi_bci_nodes.calibration.plan import Plan
from mi_bci_nodes.calibration.profile import CalibrationSession, Profile
from mi_bci_nodes.calibration.steps import seconds_to_go
from mi_bci_nodes.cli.options.console import console_values
from mi_bci_nodes.cli.options.stream import configured, typed_options
from mi_bci_nodes.console.calibrating import (
    REALIGN_S,
    Conclusion,
    calibrate,
    check,
    check_seconds,
    realign,
)
from mi_bci_nodes.console.cue_presenter import CuePresenter
from mi_bci_nodes.console.sections import plain
from mi_bci_nodes.console.server import Console
from mi_bci_nodes.console.verdict import verdict_stage
from mi_bci_nodes.decoding.options import TrainOptions
from mi_bci_nodes.decoding.training.calibration_set import FEWEST_TRIALS
from mi_bci_nodes.eeg.inlet import Inlet
from mi_bci_nodes.eeg.outlet import MarkerOutlet
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.gestures.detector import GestureDetector
from mi_bci_nodes.sim.riders.calibration_subject import CalibrationSubject
from mi_bci_nodes.sim.riders.rider_data import synthetic_clips
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.wording import stage_for

_MORE_BLOCKS = 3
_CONTACT_WAIT_S = 60.0
_PAGE_WAIT_S = 60.0
_VERDICT_S = 2.5
"""For the verdict to reach a page, even one that is connecting again."""


@contextlib.contextmanager
def record_and_conclude(arguments: argparse.Namespace) -> Iterator[tuple[Conclusion, Path, int]]:
    """Yields the conclusion, its folder and the console's port, while the page still shows it."""
    config = configured(arguments, console_values(arguments), calibrated=False)
    profile, options = Profile(arguments.profile), TrainOptions(decoder=arguments.decoder)
    plan, unfinished, adding_to = _starting_point(profile, arguments)
    stopped = threading.Event()

    def stop() -> bool:
        stopped.set()
        return True

    with contextlib.closing(Console(config.console, stop)) as console:
        print(f"The console is at {console.url}", flush=True)
        console.screen.show("stage", plain(stage_for("monitor.looking", "headset")))
        console.screen.show("setup", {"simulation": arguments.simulate})
        with _headset(config.stream, plan, simulate=arguments.simulate) as (inlet, markers):
            presenter = CuePresenter(inlet, console.screen, markers, stopped)
            presenter.controls.offer(console)
            console.add_form("view", presenter.panel.choose_view)
            with contextlib.suppress(InputError):  # Calibration may yet find other channels.
                presenter.detector = GestureDetector(presenter.montage, config.gestures)
            origin = inlet.stream.origin.value
            profile.check_origin(origin)
            if arguments.realign:
                _get_ready(presenter, console, arguments, arguments.rest_s or REALIGN_S)
                conclusion = realign(presenter, profile.latest(), origin, arguments.rest_s)
            elif arguments.check:
                _get_ready(presenter, console, arguments, check_seconds(plan))
                conclusion = check(presenter, profile.latest(), origin)
            else:
                if not (unfinished or adding_to):
                    plan = _fitted_to_headset(plan, presenter, arguments)
                earlier = unfinished or adding_to
                done = count_events(recorded(earlier) if earlier else [])
                _get_ready(presenter, console, arguments, seconds_to_go(plan, done))
                with _resumable(arguments):
                    session = unfinished or profile.begin(plan, adding_to)
                    conclusion = calibrate(presenter, session, origin, options)
        console.report = conclusion.report
        session = profile.latest()
        verdict = verdict_stage(session, conclusion.model)
        presenter.controls.show_end()
        presenter.show(replace(verdict, report=bool(conclusion.report)))
        print(f"{conclusion.verdict.value}. {conclusion.text}")
        if conclusion.report:
            print(f"The report is {session.report_path}")
        if conclusion.verdict is not Verdict.MUST_NOT_DRIVE and origin == "headset":
            print(f"To drive: mi-bci run {typed_options(arguments)} --port DEV", flush=True)
        time.sleep(_VERDICT_S if console.viewers or console.polled else 0.0)
        yield conclusion, session.folder, console.server_address[1]


def _fitted_to_headset(plan: Plan, presenter: CuePresenter, arguments: argparse.Namespace) -> Plan:
    if not plan.cues or covers_motor_cortex(presenter.montage):
        return plan
    lack = f"None of {', '.join(presenter.montage.labels)} is near the motor cortex"
    if arguments.paradigm:
        raise InputError(f"{lack}, so imagery cannot be decoded. Give --paradigm none.")
    presenter.say(f"{lack}, so only gestures are calibrated, for steering by scanning.")
    return replace(plan, paradigm="none")


def _get_ready(
    presenter: CuePresenter, console: Console, arguments: argparse.Namespace, seconds: float
) -> None:
    """Check the contacts, and wait for Start unless there is to be no page."""
    insists = arguments.wait_for_start
    waits = insists or not arguments.headless
    if waits:
        presenter.controls.show_start()
    presenter.check_contacts(_CONTACT_WAIT_S)
    if waits:
        presenter.say("Press Start on the page, which shows the cues.")
        minutes = max(1, round(seconds / 60))
        presenter.show(stage_for("calibration.ready", "headset", minutes=minutes))
        started = presenter.controls.started
        presenter.meanwhile(lambda: _wait_for_start(console, started, insists=insists))
    presenter.controls.show_idle()


def _starting_point(
    profile: Profile, arguments: argparse.Namespace
) -> tuple[Plan, CalibrationSession | None, CalibrationSession | None]:
    """The plan, the session to go on with, and the one to add to."""
    typed = {name: getattr(arguments, name) for name in Plan.declarations()}
    typed = {name: value for name, value in typed.items() if value is not None}
    plan = Plan(**typed)
    if arguments.realign:
        return profile.latest().plan, None, None
    if arguments.check:
        return check_plan(checkable(profile.latest()).plan), None, None
    last = profile.sessions()[-1:]
    if last and not last[0].finished and not arguments.new:
        fixed = {
            name: value for name, value in typed.items() if name != "blocks" or not arguments.more
        }
        if replace(last[0].plan, **fixed) != last[0].plan:
            raise InputError(
                "An unfinished calibration has another plan. Leave the plan's options out to go "
                "on with it, or give --new."
            )
        print(f"Going on with {last[0].folder}.")
        return last[0].plan, last[0], None
    before = profile.latest() if arguments.more else None
    if before:
        blocks = before.plan.blocks + typed.get("blocks", _MORE_BLOCKS)
        plan = replace(before.plan, **{**typed, "blocks": blocks})
    # Cues come in rounds of two each.
    least = (FEWEST_TRIALS + 1) // 2 * 2 * len(plan.cues)
    if plan.blocks * plan.trials < least:
        raise InputError(f"Training needs {least} trials at least. Raise --blocks or --trials.")
    return plan, None, before


@contextlib.contextmanager
def _headset(
    settings: StreamSettings, plan: Plan, *, simulate: bool
) -> Iterator[tuple[Inlet, MarkerOutlet]]:
    name = f"mi-bci-cues-{uuid.uuid4().hex[:8]}" if simulate else "mi-bci-cues"
    markers = MarkerOutlet(name)
    with contextlib.ExitStack() as stack:
        if simulate:
            # Fresh EEG, with trials to spare, so that no trial is recorded twice.
            eeg_clips = synthetic_clips(2 * plan.blocks * plan.trials + 20)
            subject = stack.enter_context(CalibrationSubject(eeg_clips, name, plan.cues))
            settings = StreamSettings(name=subject.stream)
        yield Inlet(settings, simulation=True), markers  # No hardware can move here.


@contextlib.contextmanager
def _resumable(arguments: argparse.Namespace) -> Iterator[None]:
    options = typed_options(arguments) + " --simulate" * arguments.simulate
    advice = f"Finished trials are saved. To go on: mi-bci calibrate {options}"
    try:
        yield
    except InputError as error:
        raise InputError(f"{error} {advice}") from error
    except KeyboardInterrupt:
        print(advice, flush=True)
        raise


def _wait_for_start(console: Console, started: threading.Event, *, insists: bool) -> None:
    deadline_s = time.monotonic() + _PAGE_WAIT_S
    while not started.wait(0.1):
        if insists or console.viewers or console.polled:
            deadline_s = math.inf
        if time.monotonic() > deadline_s:
            raise InputError(
                f"Nobody opened {console.url} to see the cues. Start again, and open it."
            )
