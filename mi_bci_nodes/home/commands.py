"""The `mi-bci` command behind each button of the home page."""

import json
from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from mi_bci_nodes.calibration.steps import seconds_to_go
from mi_bci_nodes.eeg.settings import StreamSettings
from mi_bci_nodes.home import headsets, ports
from mi_bci_nodes.home.history import therapy_folder
from mi_bci_nodes.home.people import Person, make_private_folder
from mi_bci_nodes.home.therapy_plans import PlanOffer
from mi_bci_nodes.launching.config import Config
from mi_bci_nodes.launching.resolve import resolve_config
from mi_bci_nodes.profiles.plan import Plan
from mi_bci_nodes.system.atomic_files import write_atomically

_BRISK_COUNTS = {"gestures": 3, "blocks": 2, "trials": 8}
_BRISK_TIMES = {"rest_s": 6.0, "relax_s": 1.5, "imagery_s": 2.0, "pause_s": 0.0}
"""The calibration of a simulated person, which nobody wants to watch for a quarter of an hour."""
_QUICK_DECODER = "--decoder=tangent"


@dataclass(frozen=True)
class Options:
    """Those of `mi-bci open`."""

    headset: str | None
    stream: str | None
    files: tuple[Path, ...]
    config: Config

    @classmethod
    def read(
        cls,
        headset: str | None,
        stream: str | None,
        files: tuple[Path, ...],
        console: Mapping[str, object] | None = None,
    ) -> "Options":
        config = resolve_config(headset, None, files, console, real_chair=True)
        return cls(headset, stream, files, config)

    @property
    def names_a_headset(self) -> bool:
        return bool(self.headset or self.stream) or self.config.stream != StreamSettings()


class Commands:
    """Each value is joined to its option by `=`, so that none can pass for another option."""

    def __init__(self, options: Options, person: Person, scratch: Path) -> None:
        self._options, self._person, self._scratch = options, person, scratch
        self._headset = person.choices.headset
        self._is_simulated = self._headset.kind == headsets.SIMULATED

    def monitor(self) -> list[str]:
        return ["monitor", *self._whose()]

    def calibrate(self, how: str) -> list[str]:
        """`how` is `new`, `resume`, `more` or `check`."""
        words = ["calibrate", *self._whose(), "--wait-for-start", "--no-practice"]
        words += [_QUICK_DECODER] * self._is_simulated
        if how != "new":
            return words if how == "resume" else [*words, f"--{how}"]
        # Left unsaid, the usual paradigm gives way to what the headset can see.
        if (paradigm := self._person.choices.paradigm) != Plan.paradigm:
            words.append(f"--paradigm={paradigm}")
        brisk = {**_BRISK_COUNTS, **_BRISK_TIMES} if self._is_simulated else {}
        timings = (f"--{name.replace('_', '-')}={value}" for name, value in brisk.items())
        return [*words, "--new", *timings]

    def calibration_minutes(self, paradigm: str) -> int:
        brisk = {**_BRISK_COUNTS, **_BRISK_TIMES} if self._is_simulated else {}
        plan = Plan(paradigm, **brisk)  # type: ignore[arg-type]
        return max(1, round(seconds_to_go(plan, Counter()) / 60))

    def practice(self, world: str, *, starter: bool) -> list[str]:
        """No world means the lessons."""
        chosen = [f"--world={world}"] * bool(world) + ["--model=starter"] * starter
        return ["practice", *self._whose(), *chosen]

    def drive(self) -> list[str]:
        choices = self._person.choices
        if choices.chair_port == ports.CONFIGURED:
            return ["run", *self._whose()]
        chair = (f"--port={choices.chair_port}", f"--controller={choices.controller}")
        return ["run", *self._whose(), *chair]

    def therapy(self, offer: PlanOffer) -> list[str]:
        """A simulated limb may go without the range check, and its report then says so."""
        person = self._person
        log = therapy_folder(person.profile)
        make_private_folder(log)
        words = ["rehab", f"--plan={offer.path}", f"--log={log}", f"--name={person.name}"]
        if self._is_simulated:
            return [
                *words,
                "--demo",
                "--wait-for-start",
                "--no-require-range-check",
                _QUICK_DECODER,
            ]
        port = person.choices.therapy_port
        device = [] if port == ports.CONFIGURED else [f"--port={port}", "--output=serial"]
        return [*words, "--require-range-check", *self._whose(), *device]

    def _whose(self) -> list[str]:
        options, headset = self._options, self._headset
        words = [f"--profile={self._person.profile.name}"]
        words += [f"--config={path}" for path in options.files]
        if self._is_simulated:
            return [*words, "--simulate"]
        if headset.kind == headsets.CONFIGURED:
            named = {"headset": options.headset, "stream": options.stream}
            return [*words, *(f"--{name}={value}" for name, value in named.items() if value)]
        path = self._scratch / "headset.yaml"
        stream = {**headset.stream_values(), "board": ""}
        write_atomically(path, json.dumps({"stream": stream}, ensure_ascii=False).encode())
        return [*words, f"--config={path}", *[f"--headset={headset.preset}"] * bool(headset.preset)]
