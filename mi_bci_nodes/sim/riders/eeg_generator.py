"""Makes a continuous EEG from a eeg_clips: all that a simulated rider can do to the world."""

from collections.abc import Sequence

import numpy as np

from mi_bci_nodes.eeg.samples import Array
from mi_bci_nodes.sim.riders.eeg_clips import Clip, EegClips

_FADE_S = 0.125


class EegGenerator:
    def __init__(self, eeg_clips: EegClips, rng: np.random.Generator) -> None:
        self.montage = eeg_clips.montage
        self._decks = {kind: _Deck(clips, rng) for kind, clips in eeg_clips.clips.items()}
        fade = round(_FADE_S * self.montage.rate_hz)
        self._mind = _Splice(self._decks[Clip.REST], fade)
        self._quiet = _Splice(self._decks[Clip.QUIET], fade)
        self._gesture = np.zeros((len(self.montage.labels), 0))
        self._samples = 0

    @property
    def now_s(self) -> float:
        return self._samples / self.montage.rate_hz

    @property
    def gesturing(self) -> bool:
        return self._gesture.shape[1] > 0

    def imagine(self, kind: Clip) -> None:
        """Rest, left or right, from now until told otherwise."""
        self._mind.switch(self._decks[kind])

    def gesture(self, kind: Clip) -> None:
        """One clench or double blink, on top of the rest. One at a time."""
        if not self.gesturing:
            self._gesture = self._decks[kind].draw()

    def produce_until(self, time_s: float) -> Array:
        """The samples that are due by this long after the start."""
        samples = max(0, int(time_s * self.montage.rate_hz) - self._samples)
        self._samples += samples
        data = self._mind.take(samples) + self._quiet.take(samples)
        added, self._gesture = self._gesture[:, :samples], self._gesture[:, samples:]
        data[:, : added.shape[1]] += added
        return data


class _Deck:
    """Deals clips blindly, each once before any comes again."""

    def __init__(self, clips: Sequence[Array], rng: np.random.Generator) -> None:
        self._clips, self._rng = clips, rng
        self._order: list[int] = []

    def draw(self) -> Array:
        self._order = self._order or self._rng.permutation(len(self._clips)).tolist()
        return self._clips[self._order.pop()]


class _Splice:
    """Joins clips with an equal-power fade, so that a joint is neither a spike nor a lull."""

    def __init__(self, deck: _Deck, fade: int) -> None:
        self._deck, self._fade = deck, fade
        angle = np.linspace(0, np.pi / 2, fade)
        self._out, self._in = np.cos(angle), np.sin(angle)
        self._queued = deck.draw()

    def switch(self, deck: _Deck) -> None:
        if deck is not self._deck:
            self._deck, self._queued = deck, self._queued[:, : self._fade]

    def take(self, samples: int) -> Array:
        fade = self._fade
        while self._queued.shape[1] < samples + fade:
            clip = self._deck.draw()
            joint = self._queued[:, -fade:] * self._out + clip[:, :fade] * self._in
            self._queued = np.hstack([self._queued[:, :-fade], joint, clip[:, fade:]])
        taken, self._queued = self._queued[:, :samples], self._queued[:, samples:]
        return taken
