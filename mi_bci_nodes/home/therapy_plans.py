"""The therapy plans that the page offers, and a patient's own changes to them."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

import yaml

from mi_bci_nodes.profiles.profile import Profile, make_private_folder
from mi_bci_nodes.system.atomic_files import write_atomically
from mi_bci_nodes.therapy.device import LEAST_TRAVEL_DEG, Device
from mi_bci_nodes.therapy.plan import (
    LEAST_SPEED_DEGPS,
    RANGES,
    TherapyPlan,
    load_plan,
    shipped_plans,
)
from mi_bci_nodes.validation.errors import InputError
from mi_bci_nodes.validation.yaml_file import read_yaml
from mi_bci_nodes.wording import text

_DEMOS = ("short_demo", "demo")
"""Too brisk for a patient."""


class PlanField(NamedTuple):
    name: str
    """Such as `blocks`, or `left.end_deg` for a movement's."""
    label: str
    value: float
    low: float
    high: float


@dataclass(frozen=True)
class PlanOffer:
    key: str
    """The name of the plan that ships with the package."""
    plan: TherapyPlan
    path: Path
    fields: tuple[PlanField, ...]

    @property
    def is_changed(self) -> bool:
        return self.path != shipped_plans()[self.key]

    def section(self) -> dict[str, object]:
        plan = self.plan
        moving_s = max(
            2 * abs(one.end_deg - one.rest_deg) / one.speed_degps for one in plan.movements
        )
        trial_s = plan.rest_s + plan.cue_s + plan.imagery_s + plan.hold_s + moving_s
        minutes = round((plan.trials * trial_s + (plan.blocks - 1) * plan.block_rest_s) / 60)
        return {
            "key": self.key,
            "name": text("home.therapy.changed", name=plan.name) if self.is_changed else plan.name,
            "changed": self.is_changed,
            "summary": text("home.therapy.summary", trials=plan.trials, minutes=max(1, minutes)),
            "return_degps": plan.return_speed_degps,
            "fields": [one._asdict() for one in self.fields],
        }


class TherapyPlans:
    """`learnt` gives, for each model, the class of each cue. None is for the simulated patient."""

    def __init__(
        self, profile: Profile, device: Device, learnt: Sequence[Mapping[str, str]] | None
    ) -> None:
        self._folder, self._device, self._learnt = profile.folder / "plans", device, learnt

    def offers(self) -> dict[str, PlanOffer]:
        """Those that the device can carry out, and that ask for the movements that were learnt."""
        others = [key for key in shipped_plans() if key not in _DEMOS]
        offers = {}
        for key in (*_DEMOS, *others) if self._learnt is None else others:
            own = self._own_path(key)
            try:
                offer = self._offer(key, own if own.exists() else shipped_plans()[key])
            except InputError:
                if own.exists():  # The original might take a joint further than the therapist did.
                    raise
                continue
            if self._learnt is None or not all(map(offer.plan.unlearnt, self._learnt)):
                offers[key] = offer
        return offers

    def change(self, offer: PlanOffer, typed: Mapping[str, object]) -> PlanOffer:
        """Keep these values as the patient's own plan. If any is wrong, nothing changes.

        Only what was changed is written, so the return speed goes on following the movements'.
        """
        values = {one.name: _checked(one, typed.get(one.name, one.value)) for one in offer.fields}
        changes = {one: values[one.name] for one in offer.fields if values[one.name] != one.value}
        if not changes:
            return offer
        content = read_yaml(offer.path)
        slowest_degps = min(values[f"{one.label}.speed_degps"] for one in offer.plan.movements)
        for field, value in changes.items():
            _put(content, field.name, value)
            if field.name == "return_speed_degps":
                _checked(field._replace(high=min(field.high, slowest_degps)), value)
            elif field.name == "threshold":
                usual = read_yaml(shipped_plans()[offer.key]).get("threshold_range", [value] * 2)
                content["threshold_range"] = [min(value, usual[0]), max(value, usual[1])]
        own = self._own_path(offer.key)
        draft = own.with_name(f".{own.name}")
        make_private_folder(self._folder)
        write_atomically(draft, yaml.safe_dump(content, sort_keys=False).encode(), private=True)
        try:
            load_plan(str(draft), self._device)
            draft.replace(own)
        except InputError as error:  # What it was raised from does not name the draft.
            raise InputError(str(error.__cause__ or error)) from error
        finally:
            draft.unlink(missing_ok=True)
        return self._offer(offer.key, own)

    def reset(self, offer: PlanOffer) -> None:
        """The log of each session has a copy of the plan that it followed."""
        self._own_path(offer.key).unlink(missing_ok=True)

    def _own_path(self, key: str) -> Path:
        return self._folder / f"{key}.yaml"

    def _offer(self, key: str, path: Path) -> PlanOffer:
        plan, fields = load_plan(str(path), self._device), []
        for one in plan.movements:
            limits = [self._device[joint] for joint in one.joints]
            if one.end_deg > one.rest_deg:
                ends = one.rest_deg + LEAST_TRAVEL_DEG, min(joint.highest_deg for joint in limits)
            else:
                ends = max(joint.lowest_deg for joint in limits), one.rest_deg - LEAST_TRAVEL_DEG
            speeds = LEAST_SPEED_DEGPS, min(joint.speed_degps for joint in limits)
            movement = text(f"movement.{one.cue}.title")
            for name, within in (("end_deg", ends), ("speed_degps", speeds)):
                label = text(f"home.therapy.field.{name}", movement=movement)
                fields.append(PlanField(f"{one.label}.{name}", label, getattr(one, name), *within))
        for name, within in RANGES.items():
            label = text(f"home.therapy.field.{name}")
            fields.append(PlanField(name, label, getattr(plan, name), *within))
        return PlanOffer(key, plan, path, tuple(fields))


def _checked(field: PlanField, typed: object) -> float:
    try:
        value = float(str(typed))
    except ValueError:
        value = math.nan
    if not math.isfinite(value):
        raise InputError(text("home.therapy.not_a_number", field=field.label))
    if not field.low <= value <= field.high:
        low, high = f"{field.low:g}", f"{field.high:g}"
        raise InputError(text("home.therapy.out_of_range", field=field.label, low=low, high=high))
    return int(value) if value.is_integer() else value


def _put(content: dict[str, Any], name: str, value: float) -> None:
    label, _, field = name.rpartition(".")
    if field == "end_deg":
        movement = content["movements"][label]
        movement["range_deg"] = [movement["range_deg"][0], value]
    else:
        (content["movements"][label] if label else content)[field] = value
