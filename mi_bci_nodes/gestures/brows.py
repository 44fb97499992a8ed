"""Tells a clench from raised eyebrows, by where on the head the muscle is heard."""

from collections import deque
from collections.abc import Sequence
from statistics import median_low

from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.gestures.blocks import Block
from mi_bci_nodes.gestures.faults import FLAT_UV

_MEMORY_BLOCKS = 20
_LEAST_TEMPLE_SHARE = 0.5
"""A temple electrode that hears little must not make every clench look like a raised brow."""


class Brows:
    """An electrode that is flat or not finite is left out, as if the headset lacked it."""

    def __init__(self, most_share: float, rows: Sequence[int] = ()) -> None:
        self._most_share = most_share
        self._rows = rows
        self._resting: deque[list[float]] = deque(maxlen=_MEMORY_BLOCKS)

    def rest(self, block: Block) -> None:
        self._resting.append(block.muscle_uv)

    def raised(self, held_uv2: Array, jaw_row: int = 0, temple_row: int = 0) -> bool:
        """Whether the forehead was too loud beside the quieter of a jaw channel and a temple.

        It takes the powers of a hold, frames by channels.
        """
        stop_uv2 = float(held_uv2[:, jaw_row].mean())
        rows = (temple_row, *self._rows)
        temple_uv2, *brows_uv2 = (self._muscle_uv2(held_uv2[:, row], row) for row in rows)
        jaw_uv2 = stop_uv2 if temple_uv2 is None else min(stop_uv2, temple_uv2)
        jaw_uv2 = max(jaw_uv2, _LEAST_TEMPLE_SHARE**2 * stop_uv2)
        return any((brow_uv2 or 0.0) > self._most_share**2 * jaw_uv2 for brow_uv2 in brows_uv2)

    def _muscle_uv2(self, held_uv2: Array, row: int) -> float | None:
        """The power beyond the electrode's own noise: a median, which no artefact moves."""
        live_uv2 = held_uv2[held_uv2 > FLAT_UV**2]
        if len(live_uv2) < len(held_uv2) / 4:
            return None
        resting_uv = [block[row] for block in self._resting if block[row] > FLAT_UV]
        return float(live_uv2.mean()) - median_low(resting_uv or [0.0]) ** 2
