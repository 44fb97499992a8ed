"""A calibration's page while things go wrong. Its headset sends only when the test says so."""

import contextlib
import queue
import random
import threading
import uuid
from collections import Counter
from functools import partial
from types import SimpleNamespace

import numpy as np
import pytest

from mi_bci_nodes.calibration import analysis, steps
from mi_bci_nodes.calibration.presenter import CuePresenter
from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.outlet import MarkerOutlet, Origin
from mi_bci_nodes.eeg.samples import Chunk, Montage
from mi_bci_nodes.eeg.writing import RecordingWriter
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.wording import stage_for

from .faults import changed, in_pairs_and_at_random, is_truthful, named

pytestmark = pytest.mark.live

MONTAGE = Montage(("F8", "C3", "C4", "O1"), 100.0)
"""O1 was never plugged in."""
_CHUNK_S = 0.1


class Sitting:
    """Stands in for the inlet, and runs the presenter in a thread."""

    def __init__(self, console, path):
        self.stream = SimpleNamespace(montage=MONTAGE, origin=Origin.HEADSET, name="cap")
        self.problem, self.now_s = None, 0.0
        self.is_off, self.c3, self.c4 = False, 1.0, 1.0
        self.dead_s = []
        self.steady_s = 0.0
        """The clock by which a page is missed. It stands still, so that none is unasked."""
        self._turns, self._stopped = queue.Queue(), threading.Event()
        self._waits, self._dice = threading.Semaphore(0), np.random.default_rng(0)
        markers = MarkerOutlet(uuid.uuid4().hex)
        self.presenter = CuePresenter(self, console.screen, markers, self._stopped)
        self.controls, self._path = self.presenter.controls, path
        self.controls.offer(console)
        self.presenter.writer = RecordingWriter(path, MONTAGE, "headset")

    def begin(self, work):
        def run():
            with contextlib.suppress(KeyboardInterrupt):
                work()
            self._waits.release(10**5)

        self._thread = threading.Thread(target=run, daemon=True)
        self._thread.start()
        assert self._waits.acquire(timeout=60)

    def begin_trials(self, count):
        plan = Plan(blocks=1, trials=count, relax_s=2, imagery_s=2)
        [block] = steps.imagery_blocks(plan, Counter(), random.Random(0))
        self.begin(partial(self.presenter.record, block))

    def run(self, seconds):
        for _ in range(round(seconds / _CHUNK_S)):
            self._turns.put(None)
            assert self._waits.acquire(timeout=60)

    def end(self):
        self._stopped.set()
        self._turns.put(None)
        self._thread.join()
        self.presenter.writer.close()
        return analysis.read_part(self._path)

    def pull(self):
        self._waits.release()
        self._turns.get()
        self.now_s += _CHUNK_S
        was_off, self.problem = self.problem, Cause(Code.NO_EEG) if self.is_off else None
        if self.is_off:
            return None
        if (self.c3, self.c4) != (1, 1):
            self.dead_s.append(self.presenter.writer.samples / MONTAGE.rate_hz)
        data_uv = self._dice.normal(0, 5, (4, 10)) * [[1], [self.c3], [self.c4], [0]]
        return Chunk(data_uv, self.now_s, bool(was_off))


@pytest.fixture
def sitting(console, page, caught_up, tmp_path, monkeypatch):
    sitting = Sitting(console, tmp_path / "part.vhdr")
    steady = SimpleNamespace(monotonic=lambda: sitting.steady_s)
    for module in ("presenter", "controls"):
        monkeypatch.setattr(f"mi_bci_nodes.calibration.{module}.time", steady)
    page.goto(console.url)
    return sitting


def kept(recording):
    return [
        event
        for event in recording.events
        if event.name.endswith("hand") and not analysis._was_redone(event, recording)
    ]


def test_faults_in_pairs_and_at_random_in_a_calibration(page, sitting, caught_up):
    sitting.begin_trials(100)
    sitting.run(3.8)  # The first fault is noticed only after this trial has ended.
    faults = {
        "C3": partial(changed, sitting, c3=0.0),
        "C4": partial(changed, sitting, c4=np.nan),
        "no_eeg": partial(changed, sitting, is_off=True),
    }
    for present in in_pairs_and_at_random(faults, 12):
        sitting.run(0.9)
        caught_up()
        banner = page.inner_text("#state")
        names = named(page) - {"electrode_dead"} | {one for one in MONTAGE.labels if one in banner}
        assert is_truthful(names, present), (present, banner)
        if not present:
            sitting.run(7.5)
    trials = kept(sitting.end())
    assert len(trials) >= 4
    for one in trials:
        assert not any(one.onset_s <= dead_s < one.onset_s + 2 for dead_s in sitting.dead_s)


def test_a_loss_is_shown_before_start_and_pause_works_without_a_signal(page, sitting):
    def wait_and_record():
        sitting.controls.show_start()
        sitting.presenter.show(stage_for("calibration.ready", "headset", minutes=1))
        while not sitting.controls.started.is_set():
            sitting.presenter._pull()
        sitting.presenter.record(steps.rest_steps(10))

    def press(label):
        with page.expect_response(lambda answer: answer.url.endswith(("start", "pause"))):
            page.click(f"#start-or-pause:text-is('{label}')")
        sitting.run(0.3)

    sitting.begin(wait_and_record)
    page.click("#to-helper")
    sitting.is_off = True
    sitting.run(0.2)
    page.wait_for_selector("#reason:has-text('No signal is coming')")
    press("Start")
    page.wait_for_selector("#stage-title:text-is('No signal')")  # So the helper's view has gone.
    press("Pause")
    page.wait_for_selector("#stage-title:text-is('Paused')")
    assert named(page) == {"no_eeg"}
    sitting.is_off = False
    sitting.run(20)
    page.wait_for_selector("#headline:text-is('Calibration')")
    press("Go on")
    page.wait_for_selector("#stage-title:text-is('Rest')")
    sitting.run(11)
    assert [event.name for event in sitting.end().events] == ["rest"]


def test_with_the_page_gone_it_pauses_and_keeps_no_trial_that_nobody_saw(page, sitting, console):
    sitting.begin_trials(4)
    with page.expect_response("**/showing"):
        pass
    sitting.run(7.0)
    page.goto("about:blank")
    sitting.run(2.0)  # The second trial ends before the page is missed.
    for _ in range(3):  # A last word of the page may be on its way.
        sitting.steady_s += 3.0
        sitting.run(0.1)
    sitting.run(30)
    page.goto(console.url)
    page.wait_for_selector("#stage-text:has-text('No screen was showing the cues')")
    page.wait_for_selector("#start-or-pause:text-is('Go on')")
    assert len(kept(sitting.end())) == 1


def test_redo_after_a_pause_strikes_out_no_earlier_cue(page, sitting, console):
    sitting.begin_trials(4)
    sitting.run(7.5)  # The second cue is shown.
    with page.expect_response("**/pause"):
        page.click("#start-or-pause:text-is('Pause')")
    sitting.run(0.3)
    page.wait_for_selector("#redo[aria-disabled=true]")
    for action in ("redo", "start"):
        assert page.request.post(console.url + action).ok
        sitting.run(0.3)
    sitting.run(14)
    recording = sitting.end()
    assert len(kept(recording)) == 4
    assert "BAD_redone" not in [event.name for event in recording.events]
