"""Decides what the chair may do. The most restrictive input wins (safety rule 8)."""

import math
from dataclasses import dataclass

import numpy as np

from mi_bci_nodes.decoding.model import Model
from mi_bci_nodes.decoding.online.evidence import Evidence
from mi_bci_nodes.decoding.online.imagery import Imagery
from mi_bci_nodes.driving.status import Status
from mi_bci_nodes.eeg.settings import STALE_S
from mi_bci_nodes.gestures.reading import Gesture, GestureReading, SignalFault
from mi_bci_nodes.motors.chair import Chair
from mi_bci_nodes.motors.motion import STILL, TOP_SPEED_MPS, Pose, Velocity, wrap_angle
from mi_bci_nodes.motors.report import DriverReport
from mi_bci_nodes.safety.arming import CLENCH_STOP, Arming
from mi_bci_nodes.safety.attendant import LONGEST_HOLD_S, Attendant
from mi_bci_nodes.safety.blind_sectors import BlindSectors
from mi_bci_nodes.safety.drops import DropGuard, RangeReading
from mi_bci_nodes.safety.emergency_stop import EmergencyStop
from mi_bci_nodes.safety.guard import Guard
from mi_bci_nodes.safety.handshake import Handshake
from mi_bci_nodes.safety.inputs import Input, sentence
from mi_bci_nodes.safety.odometry_check import OdometryCheck
from mi_bci_nodes.safety.park import ParkSequence
from mi_bci_nodes.safety.settings import DriveSettings, GuardSettings
from mi_bci_nodes.steering.assist import Assist
from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.steering.confirmation import Confirmation
from mi_bci_nodes.steering.manoeuvre import Manoeuvre
from mi_bci_nodes.steering.switch_scanning import CHOICES, Scanner, likeliest_first
from mi_bci_nodes.surroundings.laser_scan import Scan

PERIOD_S = 0.05
"""How often `step` is due."""
READY = "Ready. Clench for one second to arm."
PARKED = "Parked. Nothing arms the chair until the park is lifted."
_WAITING = "Waiting for a command."
_STUCK = (
    f"The attendant's control has been held for {LONGEST_HOLD_S:g} s, "
    "and is ignored until it returns to centre."
)
_HELD_UP_S = 0.25
_DISTRUST_S = 3.0
_MONITORED_S = 1.0
_JUMP_M, _JUMP_RAD = 0.4, 0.6
"""Odometry that moves farther between two messages has been reset."""
_STANDSTILL = Velocity(0.03, 0.08)


@dataclass(frozen=True)
class Output:
    velocity: Velocity
    enable_count: int
    status: Status
    log: tuple[str, ...]
    """Each arming, command, stop and fault since the last step."""


class Supervisor:
    """Steers by imagery if it is given a model, and else by scanning.

    `top_wheel_mps` is the speed to which the driver limits each wheel.
    """

    def __init__(
        self,
        chair: Chair,
        settings: DriveSettings,
        guard_settings: GuardSettings,
        model: Model | None,
        top_wheel_mps: float = TOP_SPEED_MPS,
    ) -> None:
        self._track_m, self._top_wheel_mps = chair.track_m, top_wheel_mps
        self._settings = settings
        self._evidence = Evidence.calibrated(model.thresholds) if model else None
        self._guard = Guard(chair, guard_settings) if settings.use_lidar else None
        assist = None
        if self._guard and settings.shared_control:
            assist = Assist(chair, self._guard, settings.turn_radps)
        self._drops = DropGuard(chair, guard_settings)
        self._manoeuvre = Manoeuvre(settings, self._guard, assist, self._drops)
        self._arming = Arming()
        self._confirmation = Confirmation()
        self._park_sequence = ParkSequence()
        self._handshake = Handshake()
        self._attendant = Attendant(settings)
        self._scanner = Scanner(settings.highlight_s, self._choices)
        self._odometry_check = OdometryCheck()
        self._blind_sectors = BlindSectors(chair.lidar_yaw_rad)

        self.e_stop = EmergencyStop(settings.e_stop_timeout_s)
        self._stepped_s = math.inf
        self._driver = Input("The driver is silent (driver/status).", STALE_S)
        self._odometry = Input("There is no odometry (odom).", STALE_S)
        self._eeg = Input("There is no fresh EEG (intent/gestures).", STALE_S)
        self._decoder = Input(
            "The decoder is silent (intent/imagery).", STALE_S if model else math.inf
        )

        self._standstill = self._lidar_failed = self._stuck = self._odometry_jumped = False
        self._drop_fault = ""
        self._blink_s = self._deaf_s = self._monitored_s = -math.inf
        self._started = False
        self._fault = self._outside_fault = self._outside_fault_of_all = ""
        self._reason = READY
        self._last_command = Command.NONE
        self._commands = 0
        self._log: list[str] = []

    def on_gestures(self, reading: GestureReading, now_s: float) -> None:
        self._enforce(now_s)  # First, so that a fresh reading cannot cover up a silence.
        self._eeg.on_message(reading.time_s, reading.complaint)
        if self._evidence:
            for span in reading.spoiled:
                self._evidence.spoil(*span)
        if reading.fault not in (SignalFault.NONE, SignalFault.SETTLING):
            self._deaf_s = now_s
        # A loose electrode makes clenches without end, and must not prevent a rescue.
        if self._arming.is_stop(reading) and now_s - self._deaf_s > _DISTRUST_S:
            self._attendant.interrupt(now_s)
        was_armed = self._arming.armed
        idle = not self._handshake.count and not self._attendant.is_holding(now_s)
        self._arming.follow(reading, standstill=self._standstill and idle)
        if was_armed and not self._arming.armed:
            self._stop(CLENCH_STOP, now_s, always_say=True)
        if self._park_sequence.completed_by(reading, armed=was_armed):
            self.on_park(not self._arming.parked, now_s)
        if self._enforce(now_s):
            return
        if self._arming.armed and not was_armed:
            self._start(now_s)
        elif self._arming.takes_commands:
            for event in reading.events:
                if event.kind is Gesture.BLINK:
                    self._blink(event.time_s, now_s)

    def on_imagery(self, imagery: Imagery, now_s: float) -> None:
        self._enforce(now_s)
        # Judged by arrival, because its stamp also carries the age of the EEG.
        is_old = not abs(now_s - imagery.end_s) <= 2 * STALE_S
        self._decoder.on_message(-math.inf if is_old else now_s, imagery.complaint)
        if self._enforce(now_s) or not self._evidence or not self._arming.takes_commands:
            return
        side = self._evidence.push(imagery.left, imagery.right, imagery.start_s, imagery.end_s)
        if side and not (self._settings.confirm and self._manoeuvre.active):
            self._request(Command(side), now_s)

    def on_driver(self, report: DriverReport, now_s: float) -> None:
        self._driver.on_message(now_s, report.fault)
        self._handshake.on_message(report, now_s)
        self._enforce(now_s)

    def on_odometry(self, pose: Pose, velocity: Velocity, now_s: float) -> None:
        if not (velocity.finite and math.isfinite(pose.x_m + pose.y_m + pose.yaw_rad)):
            self._odometry.on_message(now_s, "The odometry is not finite (odom).")
            self._enforce(now_s)
            return
        self._odometry.on_message(now_s)
        self._standstill = (
            abs(velocity.linear_mps) < _STANDSTILL.linear_mps
            and abs(velocity.angular_radps) < _STANDSTILL.angular_radps
        )
        self._manoeuvre.on_odometry(pose)
        self._odometry_check.on_odometry(pose, now_s)
        if self._guard:
            before = self._guard.pose
            turned_rad = abs(wrap_angle(pose.yaw_rad - before.yaw_rad))
            self._odometry_jumped |= pose.distance_m(before) > _JUMP_M or turned_rad > _JUMP_RAD
            self._guard.on_odometry(pose, velocity)

    def on_scan(self, scan: Scan, now_s: float) -> None:
        if self._guard:
            # During any of these the chair may be pushed, or move, without the odometry knowing.
            if (
                self._odometry_check.fault(now_s)
                or self._odometry_jumped
                or self._driver.complaint
                or self._outside_fault_of_all
                or self.e_stop.fault(now_s)
            ):
                self._odometry_jumped = False
                self._guard.forget()
            self._guard.on_scan(scan, now_s)
            if news := self._blind_sectors.follow(self._guard.blind, now_s):
                self._log.append(news)

    def on_refused_scan(self, reason: str, now_s: float) -> None:
        """It counts as a failure of the lidar."""
        if self._guard:
            self._guard.on_refused_scan(reason, now_s)

    def on_lidar_mount(self, chair: Chair, now_s: float) -> None:
        """`chair` differs from the first only in its lidar's place. Call `on_scan` next."""
        if self._guard:
            self._attendant.interrupt(now_s)
            self._stop("Stopped: the lidar's place has changed (tf).", now_s)
            self._guard.remount(chair)
            self._blind_sectors = BlindSectors(chair.lidar_yaw_rad)

    def on_range(self, name: str, reading: RangeReading, now_s: float) -> None:
        """From the sensor of this name in `chair.drop_sensors`."""
        self._drops.on_range(name, reading, now_s)

    def on_e_stop(self, pressed: bool, now_s: float) -> None:
        self.e_stop.on_message(pressed, now_s)
        self._enforce(now_s)

    def on_stop_request(self, now_s: float) -> None:
        """A stop button: it disarms, and holds nothing afterwards."""
        self._attendant.interrupt(now_s)
        self._stop("Stopped by the stop button.", now_s, always_say=True)

    def on_park(self, parked: bool, now_s: float) -> None:
        """Parking stops the chair as the stop button does. Lifting it leaves the chair disarmed."""
        if parked:
            self._attendant.interrupt(now_s)
            self._stop(PARKED, now_s, always_say=True)
        elif self._arming.parked and now_s - self._monitored_s > _MONITORED_S:
            self._say(READY)
        else:
            return
        self._arming.park(parked)

    def on_monitor(self, now_s: float) -> None:
        """Somebody is trying gestures out on this headset. The park outlasts that."""
        self._monitored_s = now_s
        if not self._arming.parked:
            self.on_park(True, now_s)

    def on_attendant(self, velocity: Velocity, now_s: float) -> None:
        self._attendant.on_message(velocity, now_s)

    def on_outside_fault(self, now_s: float, *, rider: str = "", everyone: str = "") -> None:
        """The faults that only the caller can see, by whom they bind. They hold until the next."""
        self._outside_fault, self._outside_fault_of_all = rider, everyone
        self._enforce(now_s)

    @property
    def next_timeout_s(self) -> float:
        """When the first input will count as silent, unless it is heard before."""
        inputs = (self._driver, self._odometry, self._eeg, self._decoder)
        due_s = [one.heard_s + one.timeout_s for one in inputs if one.timeout_s < math.inf]
        due_s.append(self._guard.stale_at_s if self._guard else math.inf)
        return min((time_s for time_s in due_s if time_s >= self._stepped_s), default=math.inf)

    @property
    def has_news(self) -> bool:
        """Something has happened that should not wait for the next regular step."""
        return bool(self._log)

    def driver_is_silent(self, now_s: float) -> bool:
        return self._driver.is_silent(now_s)

    def step(self, now_s: float, wheels_s: float | None = None) -> Output:
        """`wheels_s` is the time in which the wheels turn, if that is a simulator's."""
        self._enforce(now_s)
        self._stepped_s = now_s
        if self._arming.armed and now_s - self._blink_s >= self._settings.idle_s:
            self._stop(f"Disarmed after {self._settings.idle_s:g} s without a blink.", now_s)
        if self._confirmation.expire(now_s):
            self._say(_WAITING)
        rescue = self._attendant.velocity(now_s)
        if self._arming.armed and self._attendant.is_holding(now_s):
            self._stop("The attendant took over.", now_s)
            velocity = STILL
        elif self._arming.armed:
            velocity = self._ride(now_s)
        else:
            velocity = self._rescue(rescue, now_s)
        self._note_stuck_control(now_s)
        passed_on = velocity.within(self._top_wheel_mps, self._track_m)
        self._odometry_check.on_command(
            passed_on, now_s if wheels_s is None else wheels_s, enabled=bool(self._handshake.count)
        )
        at_rest = self._arming.takes_commands and not self._manoeuvre.active
        offering = at_rest and self._confirmation.proposal is Command.NONE
        self._scanner.run(offering, now_s)
        log, self._log = tuple(self._log), []
        return Output(velocity, self._handshake.count, self._status(now_s), log)

    def _enforce(self, now_s: float) -> bool:
        """Stop for the first fault there is, and say whether there is one."""
        binds_everyone = (
            self.e_stop.fault(now_s)
            or self._outside_fault_of_all
            or ("The supervisor was held up." if now_s - self._stepped_s > _HELD_UP_S else "")
            or self._driver.fault(now_s)
            or self._handshake.fault(now_s)
            or self._odometry.fault(now_s)
            or self._odometry_check.fault(now_s)
        )
        # A sensor's failure stops an attendant too, but only once: they may then go on without it.
        lidar = self._guard.fault(now_s) if self._guard else ""
        binds_everyone = binds_everyone or ("" if self._lidar_failed else lidar)
        self._lidar_failed = bool(self._guard and self._guard.lidar_has_failed(now_s))
        drop_fault_before, self._drop_fault = self._drop_fault, self._drops.fault(now_s)
        binds_everyone = binds_everyone or ("" if drop_fault_before else self._drop_fault)
        fault = sentence(
            binds_everyone
            or lidar
            or self._drop_fault
            or self._outside_fault
            or self._eeg.fault(now_s)
            or self._decoder.fault(now_s)
        )
        if fault != self._fault:
            self._note_fault(fault)
        if binds_everyone:
            self._attendant.interrupt(now_s)
        if binds_everyone or (fault and self._arming.armed):
            self._stop(f"Stopped. {fault}", now_s)
        elif fault:
            self._arming.disarm()
        return bool(fault)

    def _note_fault(self, fault: str) -> None:
        self._fault = fault
        self._started |= not fault
        if not fault:
            self._log.append(PARKED if self._arming.parked else READY)
        elif not self._handshake.count:  # Else the stop is logged, with this as its reason.
            self._log.append(f"{'Fault' if self._started else 'Starting'}: {fault}")

    def _note_stuck_control(self, now_s: float) -> None:
        was_stuck, self._stuck = self._stuck, self._attendant.is_stuck(now_s)
        if self._stuck and not was_stuck:
            self._say(_STUCK)
        elif was_stuck and not self._stuck and self._reason == _STUCK:
            self._say(READY)

    def _choices(self) -> tuple[Command, ...]:
        """With imagery a blink needs no choosing, except to creep or to back out."""
        ways_out = self._manoeuvre.ways_out(self._stepped_s)
        if self._evidence:
            return (Command.FORWARD, *ways_out) if ways_out else ()
        if self._settings.fixed_order:
            return (*CHOICES, *ways_out)
        obstacles = self._guard.obstacles() if self._guard else np.empty(0, complex)
        return (*likeliest_first(obstacles, self._last_command), *ways_out)

    def _start(self, now_s: float) -> None:
        self._handshake.open(now_s)
        self._blink_s = now_s
        if self._evidence:
            self._evidence.reset()
        self._say("Armed.")

    def _stop(self, reason: str, now_s: float, *, always_say: bool = False) -> None:
        if self._handshake.count or always_say:
            self._say(reason)
            self._arming.lock_out(now_s)
        self._arming.disarm()
        self._confirmation.cancel()
        self._handshake.close()
        self._manoeuvre.cancel()

    def _blink(self, blink_s: float, now_s: float) -> None:
        self._blink_s = now_s
        if self._confirmation.proposal is not Command.NONE:
            if (confirmed := self._confirmation.confirm(now_s)) is not Command.NONE:
                self._command(confirmed, now_s)
        elif self._manoeuvre.travel is Command.FORWARD:
            self._command(Command.FORWARD, now_s)
        elif (chosen := self._scanner.chosen(blink_s)) is not Command.NONE:
            self._request(chosen, now_s)
        elif self._evidence and self._manoeuvre.travel is Command.NONE:
            self._request(Command.FORWARD, now_s)

    def _request(self, command: Command, now_s: float) -> None:
        if not self._settings.confirm:
            self._command(command, now_s)
        elif self._confirmation.propose(command, now_s):
            self._say(f"{command.value.capitalize()}? Blink to confirm.")

    def _command(self, command: Command, now_s: float) -> None:
        self._last_command = self._manoeuvre.begin(command, now_s)
        self._commands += 1
        self._scanner.run(False, now_s)
        self._say("Creeping closer." if command is Command.CREEP else f"Going {command.value}.")

    def _ride(self, now_s: float) -> Velocity:
        was_active = self._manoeuvre.active
        velocity = self._manoeuvre.velocity(now_s)
        if was_active and not self._manoeuvre.active:
            self._say(self._why_halted() if self._manoeuvre.blocked else _WAITING)
        return velocity

    def _why_halted(self) -> str:
        if self._manoeuvre.drop:
            return f"Halted: {self._manoeuvre.drop}."
        if self._manoeuvre.blocked_unseen:
            blind = self._blind_sectors.description
            return f"Halted: the way has not been seen clear. {blind}".strip()
        return "Halted: something is in the way."

    def _rescue(self, velocity: Velocity, now_s: float) -> Velocity:
        if velocity == STILL:
            if self._handshake.count:
                self._stop("Stopped: the attendant's control is off.", now_s)
            return STILL
        self._arming.disarm()
        if drop := self._drops.objection(velocity, now_s):
            self._attendant.interrupt(now_s)
            self._stop(f"Halted: {drop}.", now_s, always_say=True)
            return STILL
        if not self._handshake.count:
            self._handshake.open(now_s)
            unguarded = " The lidar has failed, so nothing guards the chair." * self._lidar_failed
            self._say(f"The attendant is driving.{unguarded}")
        if not self._guard or self._lidar_failed:
            return velocity
        return self._guard.creep(velocity).velocity

    def _say(self, reason: str) -> None:
        self._reason = reason
        self._log.append(reason)

    def _status(self, now_s: float) -> Status:
        armed = self._arming.armed
        attendant = bool(self._handshake.count) and not armed
        left, right = self._evidence.levels if self._evidence and armed else (0.0, 0.0)
        standing = self._fault or (PARKED if self._arming.parked else "")
        return Status(
            armed=armed,
            reason=standing if standing and not attendant else self._reason,
            fault=self._fault,
            travel=self._manoeuvre.travel,
            turn=self._manoeuvre.turn,
            last_command=self._last_command,
            commands=self._commands,
            scanning=not self._evidence,
            highlight=self._scanner.highlight(now_s),
            left=left,
            right=right,
            obstacle=self._manoeuvre.blocked or self._manoeuvre.slowed,
            attendant=attendant,
            proposal=self._confirmation.proposal,
            parked=self._arming.parked,
            monitored=now_s - self._monitored_s <= _MONITORED_S,
            locked_out=self._arming.is_locked_out(now_s),
            blind=self._blind_sectors.description,
        )
