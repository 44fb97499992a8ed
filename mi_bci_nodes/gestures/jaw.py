"""The jaw channels together: which of them listen, and whether any could still hear a clench.

Safety rules 2 and 7.
"""

from collections.abc import Mapping, Sequence

from mi_bci_nodes.gestures.blocks import Block
from mi_bci_nodes.gestures.channels import HeadSites
from mi_bci_nodes.gestures.faults import FLAT_UV
from mi_bci_nodes.gestures.jaw_channel import JawChannel
from mi_bci_nodes.gestures.reading import SignalFault
from mi_bci_nodes.gestures.settings import GestureSettings

_START_BLOCKS = 2
_SETTLING_BLOCKS = 12
"""Amplifiers and their filters are often noisy for so long."""
_TOLD_BLOCKS = 5
_REJOIN_BLOCKS = 12

Fault = tuple[SignalFault, tuple[str, ...]]
"""With the electrodes that have it."""
NO_FAULT: Fault = (SignalFault.NONE, ())


class Jaw:
    def __init__(self, sites: HeadSites, settings: GestureSettings) -> None:
        shares = settings.shares()
        # One channel's clench may be far above the usual, and says little of the others'.
        usual = min(1.0, GestureSettings.clench_uv / settings.clench_uv)
        shares.setdefault(sites.labels[0], 1.0)
        self.channels = [
            JawChannel(label, row, settings.clench_uv * shares.get(label, usual))
            for row, label in zip(sites.jaw, sites.labels, strict=False)
        ]
        self.fewest_to_arm = min(2, len(self.channels))
        self.in_use = list(self.channels)
        self.hearing = list(self.channels)
        """Those that could hear the rider's clench."""
        self.listening = list(self.channels)
        """Those that may stop the chair: also a lifted one, and all that are left in a fault."""
        self.fault: Fault = (SignalFault.SETTLING, ())
        self._blocks = self._told_until = 0
        self._told = NO_FAULT

    def learn(self, block: Block, *, clenching: bool) -> None:
        self._blocks += 1
        for channel in self.channels:
            channel.learn(block, clenching=clenching)

    def set_broken(self, faults: Sequence[int]) -> None:
        for channel, fault in zip(self.channels, faults, strict=True):
            channel.broken = SignalFault(fault)
            if fault:
                channel.sound_blocks = 0

    def review(self) -> None:
        """Choose the channels anew, by what is now known of each."""
        sound = [one for one in self.channels if one.broken is SignalFault.NONE]
        broken = self._choose_in_use(sound)
        usable = [one for one in self.in_use if one.broken is SignalFault.NONE]
        clear = [one for one in usable if one.has_margin]
        self.hearing = [one for one in clear if not one.lifted]
        self.listening = clear if self.hearing else sound
        self.fault = broken if broken != NO_FAULT else self._deafness(usable, clear)

    def expect(self, held_uv: Mapping[JawChannel, float]) -> None:
        """Count on each channel only for what it heard of the arming clench, if anything."""
        for channel in self.channels:
            channel.expect(held_uv.get(channel, FLAT_UV))

    def forget_arming(self) -> None:
        self.expect({channel: channel.clench_uv for channel in self.channels})

    def _choose_in_use(self, sound: Sequence[JawChannel]) -> Fault:
        """A broken channel stops the chair. The rider may go on with two that are sound."""
        broken = [one for one in self.in_use if one not in sound]
        fault = (broken[0].broken, _labels(broken)) if broken else NO_FAULT
        if broken and len(sound) >= 2:
            self.in_use = [one for one in self.in_use if one in sound]
            if self._blocks >= _START_BLOCKS:
                self._told, self._told_until = fault, self._blocks + _TOLD_BLOCKS
            fault = NO_FAULT
        wait = _REJOIN_BLOCKS if len(self.in_use) >= 2 else 0
        self.in_use += [one for one in sound if one not in self.in_use and one.sound_blocks >= wait]
        return self._told if fault == NO_FAULT and self._blocks < self._told_until else fault

    def _deafness(self, usable: Sequence[JawChannel], clear: Sequence[JawChannel]) -> Fault:
        if not self.hearing and self._blocks >= _SETTLING_BLOCKS:
            return (SignalFault.LIFTED if clear else SignalFault.NOISY), _labels(usable)
        settled = any(one.settled for one in self.hearing)
        return NO_FAULT if settled else (SignalFault.SETTLING, ())


def _labels(channels: Sequence[JawChannel]) -> tuple[str, ...]:
    return tuple(channel.label for channel in channels)
