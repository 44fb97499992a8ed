"""What counts as a fault (safety rule 7), and both halves of the enable heartbeat (rule 1)."""

import math

import pytest

from mi_bci_nodes.causes import Cause, Code
from mi_bci_nodes.eeg.settings import STALE_S
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.interlock import Interlock
from mi_bci_nodes.motors.motion import STILL, Pose, Velocity
from mi_bci_nodes.motors.report import DriverReport
from mi_bci_nodes.safety.drops import DropGuard, RangeReading
from mi_bci_nodes.safety.faults import Source
from mi_bci_nodes.safety.guard import Guard
from mi_bci_nodes.safety.guards import Guards
from mi_bci_nodes.safety.settings import GuardSettings
from mi_bci_nodes.safety.watch import Watch

from .scenes import nearest, scan_with

LINK, INVALID = Cause(Code.SERIAL_LINK, detail="No link."), Cause(Code.ODOMETRY_INVALID)
SILENCES = {
    Source.DRIVER: Cause(Code.SILENT, "driver"),
    Source.ODOMETRY: Cause(Code.NO_ODOMETRY),
    Source.EEG: Cause(Code.EEG_STALE),
    Source.DECODER: Cause(Code.DECODER_SILENT),
}


def watching(lidar=False, decoder=True, drop_sensors=(), e_stop_s=0.0):
    chair, settings = Chair(drop_sensors=drop_sensors), GuardSettings()
    guards = Guards(DropGuard(chair, settings), Guard(chair, settings) if lidar else None)
    watch = Watch(guards, e_stop_s, has_decoder=decoder)
    assert not watch.standstill
    hear_all(watch, 0.0)
    watch.take_faults(0.0)
    return watch, guards


def hear_all(watch, now_s, report=None):
    watch.on_driver(report or DriverReport(None, False, 0), now_s)
    assert watch.on_odometry(Pose(), STILL, now_s)
    watch.on_scan(scan_with(1.0, 80, 100), now_s)
    watch.eeg.hear(now_s, None)
    watch.decoder.hear(now_s, None)


def taken(watch, now_s):
    return {source: cause for source, cause in watch.take_faults(now_s).items() if cause}


def test_a_silence_is_a_fault_that_no_fresh_message_covers_up():
    watch, _ = watching()
    assert taken(watch, 0.25) == taken(watch, STALE_S) == {}
    for _ in range(2):
        hear_all(watch, 0.4)
    assert taken(watch, 0.4) == SILENCES
    assert taken(watch, 0.4) == {}
    watch.eeg.hear(0.4, None, time_s=0.1)
    assert list(taken(watch, 0.4)) == [Source.EEG]


def test_the_next_timeout_is_that_of_the_first_input_that_is_not_yet_silent():
    watch, _ = watching(lidar=True, decoder=False)
    watch.on_scan(scan_with(), 0.1)
    for now_s, next_s in ((0.25, STALE_S), (STALE_S, STALE_S), (0.3, 0.38), (0.5, math.inf)):
        watch.take_faults(now_s)
        assert watch.next_timeout_s == pytest.approx(next_s)
    assert Source.DECODER not in taken(watch, 9)
    assert taken(watch, 9)[Source.LIDAR] == Cause(Code.SCAN_STALE)
    assert watching()[0].next_timeout_s == STALE_S


def test_each_fault_is_put_under_its_source():
    watch, guards = watching(drop_sensors=("front x=0.55 z=0.25",), e_stop_s=0.1)
    guards.drops.on_range("front", RangeReading(0.25, 0.02, 4), -1.0)
    assert taken(watch, 0.0)[Source.EMERGENCY_STOP] == Cause(Code.EMERGENCY_STOP_SILENT)
    assert taken(watch, 0.26)[Source.COMPUTER] == Cause(Code.BUSY, "supervisor")
    outside = (Source.COMPUTER, Source.SHARED_TOPICS, Source.RIDERS_TOPICS)
    watch.outside = {source: Cause(Code.SECOND_PUBLISHER, source.name) for source in outside}
    watch.e_stop.on_message(True, 0.26)
    watch.on_driver(DriverReport(LINK, False, 0), 0.26)
    assert taken(watch, 0.26) == watch.outside | {
        Source.EMERGENCY_STOP: Cause(Code.EMERGENCY_STOP),
        Source.DRIVER: LINK,
        Source.DROP_SENSORS: Cause(Code.DROP_SENSOR, "front", "silent"),
    }


@pytest.mark.parametrize(
    ("pose", "velocity", "is_used", "standstill"),
    [
        (Pose(), Velocity(-0.029, 0.079), True, True),
        (Pose(), Velocity(-0.03), True, False),
        (Pose(), Velocity(0.0, -0.08), True, False),
        (Pose(), Velocity(math.nan), False, True),
        (Pose(yaw_rad=math.nan), STILL, False, True),
    ],
)
def test_odometry_shows_a_standstill_and_must_be_finite(pose, velocity, is_used, standstill):
    watch, _ = watching()
    assert (watch.on_odometry(pose, velocity, 0.1), watch.standstill) == (is_used, standstill)
    assert taken(watch, 0.1) == ({} if is_used else {Source.ODOMETRY: INVALID})


def disagree(watch):
    watch.odometry_check.on_command(STILL, 0.0, enabled=True)
    watch.on_odometry(Pose(0.0, 0.0, 0.5), STILL, 0.0)
    assert taken(watch, 0.0) == {Source.ODOMETRY: Cause(Code.WHEELS_DISAGREE)}


def race(watch):
    watch.on_odometry(Pose(), Velocity(9.0), 0.0)
    assert taken(watch, 0.0) == {Source.ODOMETRY: INVALID}


def go(*poses):
    return lambda watch: [watch.on_odometry(pose, STILL, 0.0) for pose in poses]


@pytest.mark.parametrize(
    ("event", "forgets"),
    [
        (go(Pose(0.4), Pose(0.4, 0.0, 0.6), Pose(0.0, 0.0, 0.6), Pose()), False),
        (race, False),
        (go(Pose(0.41), Pose(0.2), Pose()), True),
        (go(Pose(0.0, 0.0, -0.61)), True),
        (disagree, True),
        (lambda watch: watch.on_driver(DriverReport(LINK, False, 0), 0.0), True),
        (lambda watch: watch.e_stop.on_message(True, 0.0), True),
        (lambda watch: setattr(watch, "outside", {Source.COMPUTER: LINK}), True),
        (lambda watch: setattr(watch, "outside", {Source.SHARED_TOPICS: LINK}), True),
    ],
)
def test_the_room_is_forgotten_if_the_chair_may_have_moved_unknown_to_odometry(event, forgets):
    watch, guards = watching(lidar=True)
    event(watch)
    for now_s in (0.1, 5.0):  # And the second time, with all well again, it is not.
        watch.on_scan(scan_with(math.nan, 30, 150), now_s)
        assert (abs(nearest(guards.obstacles)) > 2) == forgets
        watch.outside, forgets = {}, False
        watch.e_stop.on_message(False, now_s)
        hear_all(watch, 4.9)


def test_each_enabling_takes_a_new_count_which_the_driver_must_go_on_confirming():
    watch, _ = watching()
    handshake = watch.handshake
    assert handshake.count == 0
    handshake.open(0.0)
    assert handshake.count == 1
    watch.on_driver(DriverReport(None, True, 41), 0.1)
    watch.on_driver(DriverReport(None, False, 1), 0.2)
    assert taken(watch, 0.2).get(Source.DRIVER) is taken(watch, 0.4).get(Source.DRIVER) is None
    assert taken(watch, 0.41)[Source.DRIVER].code is Code.HANDSHAKE
    handshake.close()
    assert (handshake.count, handshake.fault(9.0)) == (0, None)
    handshake.open(9.0)
    watch.on_driver(DriverReport(None, True, 42), 9.3)
    assert (handshake.count, handshake.fault(9.6)) == (42, None)
    watch.on_driver(DriverReport(None, False, 42, LINK), 9.6)
    assert handshake.fault(9.6) == LINK


@pytest.mark.parametrize(
    ("heard", "enabled", "trip"),
    [
        ([], False, ""),
        ([0, 1, 1, 2], True, ""),
        ([0, 1, 0, 1], False, ""),
        ([1], False, "without disarming"),
        ([0, 2, 1], False, "backwards"),
        ([0, 1, LINK, 1, 0, 1, INVALID], False, "link"),
        ([0, 1, LINK, 2], False, "without disarming"),
        ([0, 1, LINK, 0, 2], True, ""),
        ([0, (1, LINK)], False, "link"),
    ],
)
def test_the_driver_enables_once_for_each_count_and_never_by_itself(heard, enabled, trip):
    interlock = Interlock()
    for one in heard:
        if isinstance(one, Cause):
            interlock.trip(one)
        else:
            interlock.on_count(*one if isinstance(one, tuple) else (one, None))
    assert interlock.enabled is enabled
    assert trip in str(interlock.last_trip) if trip else interlock.last_trip is None
