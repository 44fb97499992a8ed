"""Sums frames up into quarter seconds, the pace at which resting levels are followed."""

from functools import cache
from typing import NamedTuple

import numpy as np

from mi_bci_nodes.eeg.samples import Indices
from mi_bci_nodes.gestures.frames import PAST, Frames

BLOCK_FRAMES = 16


class Block(NamedTuple):
    """Each list has a value for each channel. One that lost a sample is NaN."""

    muscle_uv: list[float]
    hum_uv: list[float]
    following: list[float]
    """Of each jaw channel, how its slow waves correlate with the other channels'."""


def blocks(frames: Frames, lasts: range, jaw: int) -> list[Block]:
    """Those that end with these new frames. The first `jaw` channels are the jaw's."""
    if not lasts:
        return []
    first, end = PAST + lasts[0] + 1 - BLOCK_FRAMES, PAST + lasts[-1] + 1
    shape = (len(lasts), BLOCK_FRAMES, -1)
    powers_uv2 = frames.powers_uv2[first:end].reshape(shape).mean(axis=1)
    hums_uv2 = np.square(frames.hum_uv[first:end]).reshape(shape).mean(axis=1)
    hums_uv2 = np.maximum(hums_uv2[:, ::2] + hums_uv2[:, 1::2] - powers_uv2, 0.0)
    slopes = np.diff(frames.slow_uv[first - 1 : end], axis=0)
    slopes[np.isnan(slopes)] = 0.0
    own = slopes[:, :jaw].reshape(shape)
    others = np.zeros_like(own)
    if count := slopes.shape[1] - 1:
        ordered = np.sort(slopes[:, _others(jaw, count + 1)])
        others = (ordered[..., count // 2] + ordered[..., (count - 1) // 2]).reshape(shape)
    sizes = np.sqrt(np.square(own).sum(axis=1) * np.square(others).sum(axis=1))
    following = (own * others).sum(axis=1) / np.maximum(sizes, 1e-12)
    columns = (np.sqrt(powers_uv2), np.sqrt(hums_uv2), following)
    return list(map(Block, *(column.tolist() for column in columns)))


@cache
def _others(jaw: int, channels: int) -> Indices:
    return np.array([np.delete(np.arange(channels), row) for row in range(jaw)])
