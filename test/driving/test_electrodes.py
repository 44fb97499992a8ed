"""Noise and electrode trouble, from the EEG to the emulated board, in virtual time."""

import numpy as np
import pytest

from mi_bci_nodes.causes import Code
from mi_bci_nodes.eeg.samples import Chunk
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.sim.riders.artefacts import Artefact
from mi_bci_nodes.sim.virtual_drive import VirtualChair, VirtualDecoding
from test.gestures.test_across_the_head import JAW, Head

from .scenes import HALL, world_of

SLOW = DriveSettings(speed_mps=0.1, forward_m=10, forward_s=30, confirm=False, use_lidar=False)


class Ride:
    """The rider arms and sets off on a lease of 30 s. Put the rest into `eeg` before it runs."""

    def __init__(self):
        self.eeg, self._sent = Head(70), 0
        self.chair = VirtualChair(world_of(*HALL).floorplan, None, SLOW)
        self._decoding = VirtualDecoding(self.eeg.montage, None)
        self.set_off(3)

    def set_off(self, at_s):
        self.eeg.bite(at_s, 1.5).wink(at_s + 2.5, at_s + 2.8)

    def until(self, end_s):
        """Returns the status then."""
        chair, eeg = self.chair, self.eeg
        while chair.now_s < end_s:
            chair.step()
            first, self._sent = self._sent, np.searchsorted(eeg.times, chair.now_s)
            chunk = Chunk(eeg.data[:, first : self._sent], eeg.times[first])
            self._decoding.push(chunk, chair.supervisor, chair.now_s)
        return chair.journey.status

    def drives_at(self, at_s):
        self.until(at_s)
        return not self.chair.board.braking

    def noise_rises(self, highest_uv, for_s):
        """From 8 s on it doubles every five seconds, slowly enough to be adapted to."""
        eeg = self.eeg
        level_uv = np.minimum(highest_uv, 4 * 2 ** ((eeg.times - 8) / 5)) * eeg.during(8, for_s)
        for row in eeg.montage.rows(JAW):
            eeg.data[row] += level_uv * eeg.noise()
        return self


def test_a_clench_is_heard_after_noise_has_risen_slowly():
    ride = Ride().noise_rises(9, for_s=22)
    ride.eeg.bite(25, 0.4)
    assert ride.drives_at(25)
    assert not ride.drives_at(25.3)
    assert ride.until(26).reason.code is Code.CLENCH


def test_rising_noise_stops_the_chair_before_it_can_drown_a_clench():
    ride, twin = (Ride().noise_rises(70, for_s=34) for _ in range(2))
    ride.set_off(36)
    ride.set_off(60)
    stopped_s = next(at_s for at_s in np.arange(8, 28, 0.1) if not ride.drives_at(at_s))
    twin.eeg.bite(stopped_s - 0.5, 0.4)
    assert twin.drives_at(stopped_s - 0.5)
    assert not twin.drives_at(stopped_s - 0.2)
    assert ride.until(40).fault.code is Code.ELECTRODE_NOISY
    assert not ride.until(60).armed
    assert ride.drives_at(64)


def test_a_clench_stops_the_chair_with_f8_lifted():
    ride = Ride()
    ride.eeg.bite(12, 0.4).suffer(Artefact.LIFT, 8, 300.0)
    assert ride.drives_at(12)
    assert not ride.drives_at(12.3)


def test_the_headset_slips_off_and_the_electrodes_are_named():
    ride = Ride()
    for seed, label in enumerate(JAW):
        ride.eeg.suffer(Artefact.LIFT, 8, 300.0, label, seed)
    assert ride.drives_at(8)
    assert not ride.drives_at(9.5)
    assert set(ride.until(12).fault.subject.split(", ")) == set(JAW)


@pytest.mark.parametrize("kind", [Artefact.RUB, Artefact.CRACKLE])
def test_noise_that_could_hide_a_clench_stops_the_chair_and_never_arms_it(kind):
    ride = Ride()
    ride.eeg.suffer(kind, 8, 300.0).suffer(kind, 15, 300.0)
    assert ride.drives_at(8)
    assert not ride.drives_at(8.5)
    assert not ride.until(20).armed
    assert ride.chair.log.count("Armed.") == 1


def test_a_jolt_does_not_send_an_armed_chair_forward():
    ride = Ride()
    ride.eeg.bite(8, 0.4).bite(13, 1.5).suffer(Artefact.JOLT, 16, 300.0)
    assert ride.until(16).armed
    assert ride.until(20).commands == 1


def shaken(ride, channels, until_s):
    """Noise comes whenever the wheels turn. Returns the cause of each stop."""
    eeg, causes, was_armed = ride.eeg, [], False
    noise_uv = [60 * eeg.noise() for _ in channels]
    for now_s in np.arange(0, until_s, 0.1):
        status = ride.until(now_s)
        if not ride.chair.board.braking:
            for row, one in zip(eeg.montage.rows(channels), noise_uv, strict=True):
                eeg.data[row] += one * eeg.during(now_s, 0.1)
        if was_armed and not status.armed:
            causes.append(status.reason.code)
        was_armed = status.armed
    return causes


def test_noise_all_over_the_head_as_the_chair_moves_is_not_blamed_on_the_rider():
    ride = Ride()
    assert shaken(ride, ride.eeg.montage.labels, 9) == [Code.NOISE]


def test_noise_on_the_jaw_alone_is_known_by_coming_with_each_start():
    ride = Ride()
    ride.set_off(12)
    assert shaken(ride, JAW, 18) == [Code.CLENCH, Code.NOISE_ON_MOVING]


def test_noise_that_creeps_up_to_the_threshold_stops_the_chair_and_is_not_called_a_clench():
    ride = Ride().noise_rises(25, for_s=22)
    stopped_s = next(at_s for at_s in np.arange(8, 28, 0.1) if not ride.drives_at(at_s))
    assert ride.until(stopped_s + 0.2).reason.code is Code.NOISE


def test_a_rider_who_stops_two_starts_running_is_known_by_clenching_on():
    ride = Ride()
    ride.set_off(12)
    ride.eeg.bite(6.4, 1).bite(15.4, 1)
    assert ride.drives_at(6.4)
    assert ride.drives_at(15.4)
    assert ride.until(16).reason.code is Code.CLENCH
