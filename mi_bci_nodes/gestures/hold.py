"""Judges a second of muscle across the head: whether it was a clench that may arm (rule 3)."""

from collections.abc import Sequence

import numpy as np

from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.gestures.blocks import Block
from mi_bci_nodes.gestures.brows import Brows
from mi_bci_nodes.gestures.channels import (
    JAW_CHANNELS,
    TEMPLE_CHANNELS,
    HeadSites,
    is_on_the_left,
    mirrored,
)
from mi_bci_nodes.gestures.faults import FLAT_UV
from mi_bci_nodes.gestures.jaw_channel import JawChannel
from mi_bci_nodes.gestures.settings import GestureSettings

ARM_OVER_REST = 4.0
ARM_SHARE_OF_CLENCH = 0.4
"""A smile reaches about a third of a clench."""
RELEASE_S = 0.11

_DIP_SHARE_OF_HOLD = 0.15
_OWN_SHARE = 0.45
_OWN_SHARE_OFF_JAW = 0.25
"""Away from the jaw much of a real clench comes through the reference."""
_OWN_OVER_REST = 2.5
_MOST_COMMON_GAIN = 1.5


class HoldJudge:
    def __init__(self, frame_s: float, sites: HeadSites, settings: GestureSettings) -> None:
        self._span = round(RELEASE_S / frame_s)
        self._sites = sites
        self._brows = Brows(settings.brow_share, sites.brows)
        self._calibrated = bool(settings.jaw_shares)

    def rest(self, block: Block) -> None:
        self._brows.rest(block)

    def arming_levels_uv(
        self, hold: Array, channels: Sequence[JawChannel], needed: int
    ) -> dict[JawChannel, float]:
        """What each channel heard of the clench. Empty unless enough of them show that it arms."""
        muscle_uv = np.hstack(list(hold))
        span = self._span * hold.shape[2]
        held_uv, firm = {}, []
        for channel in sorted(channels, key=lambda one: one.row):
            levels_uv = _levels_uv(muscle_uv[channel.row], span)
            own_uv = _levels_uv(self._own_uv(channel.row, muscle_uv), span)
            held_uv[channel] = float(np.median(levels_uv))
            if _is_firm(channel, levels_uv) and _is_its_own(channel, levels_uv, own_uv):
                firm.append(channel)
        if len(firm) < needed or not (self._calibrated or self._has_usual_pattern(firm, channels)):
            return {}
        temples = [one.row for one in channels if one.label in TEMPLE_CHANNELS and not one.lifted]
        raised = self._brows.raised(
            np.square(hold).mean(axis=2), firm[0].row, min(temples, default=firm[0].row)
        )
        return {} if raised else held_uv

    def is_weak(self, hold: Array, channels: Sequence[JawChannel], needed: int) -> bool:
        """Whether it was steady, but firm on too few channels."""
        muscle_uv = np.hstack(list(hold))
        span = self._span * hold.shape[2]
        levels_uv = {one: _levels_uv(muscle_uv[one.row], span) for one in channels}
        firm = sum(_is_firm(one, levels_uv[one]) for one in channels)
        return firm < needed <= sum(_is_held(one, 0.0) for one in levels_uv.values())

    def _own_uv(self, row: int, muscle_uv: Array) -> Array:
        """One channel, less what is common to the head, as the noise of a rubbed reference is."""
        sound = np.flatnonzero(muscle_uv.std(axis=1) > FLAT_UV)
        others = [one for one in sound if one not in self._sites.jaw]
        others = others or [one for one in sound if one != row]
        heard: Array = muscle_uv[row]
        if not others:
            return heard
        common: Array = np.median(muscle_uv[others], axis=0)
        gain = float(heard @ common) / max(float(common @ common), FLAT_UV)
        return heard - min(max(gain, 0.0), _MOST_COMMON_GAIN) * common

    def _has_usual_pattern(
        self, firm: Sequence[JawChannel], channels: Sequence[JawChannel]
    ) -> bool:
        """Without calibration: a twitch is loud on one side, and a smile at the temples alone."""
        firm_sides, sides = (
            {is_on_the_left(one.label) for one in some} for some in (firm, channels)
        )
        first = self._sites.labels[0]
        pair = [one for one in channels if one.label in (first, mirrored(first))]
        telling = first in JAW_CHANNELS and len(pair) == 2
        return firm_sides == sides and (not telling or any(one in firm for one in pair))


def _levels_uv(muscle_uv: Array, span: int) -> Array:
    powers_uv2 = np.convolve(np.nan_to_num(muscle_uv) ** 2, np.ones(span) / span, "valid")
    return np.sqrt(np.maximum(powers_uv2, FLAT_UV**2))


def _is_firm(channel: JawChannel, levels_uv: Array) -> bool:
    least_uv = max(ARM_OVER_REST * channel.rest_uv, ARM_SHARE_OF_CLENCH * channel.clench_uv)
    return _is_held(levels_uv, least_uv)


def _is_its_own(channel: JawChannel, levels_uv: Array, own_uv: Array) -> bool:
    share = _OWN_SHARE if channel.label in JAW_CHANNELS else _OWN_SHARE_OFF_JAW
    least_uv = max(_OWN_OVER_REST * channel.rest_uv, share * float(np.median(levels_uv)))
    return _is_held(own_uv, least_uv)


def _is_held(levels_uv: Array, least_uv: float) -> bool:
    """Steadily, as chewing is not."""
    held_uv = np.median(levels_uv)
    return bool(held_uv >= least_uv and levels_uv.min() >= _DIP_SHARE_OF_HOLD * held_uv)
