"""Finds the few distinct ways that lead on (safety rules 5 and 6). Points are x + iy."""

import cmath
import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
from scipy import ndimage

from mi_bci_nodes.motors.motion import Pose, wrap_angle
from mi_bci_nodes.safety.settings import DriveSettings
from mi_bci_nodes.steering.command import Command
from mi_bci_nodes.steering.ways.lattice import Lattice
from mi_bci_nodes.steering.ways.way import (
    ASIDE_M,
    LONGEST_M,
    LONGEST_S,
    TICK_S,
    Kind,
    Way,
    moves_along,
)
from mi_bci_nodes.surroundings.local_map import LocalMap
from mi_bci_nodes.surroundings.sweep import gaps_m, narrow_gap_m, outline, reach_m

MOST_WAYS = 5
_RADIUS_M = 4.9
_PLANNED_M, _PLANNED_S = LONGEST_M - 0.2, LONGEST_S - 5.0
"""The rest of a lease is for going round things, and for going slowly."""
_APART_M = 1.0
"""Each way ends at least this far from the others."""
_FAR_M, _ROOMY_M = 4.7, 0.9
_PER_ROOM, _OPENS, _PER_DETOUR = 1.5, 1.2, 0.15
"""What an end is worth, in metres, for its room, for leading on, and against a costly path."""
_TIGHT_M, _OFF_M = 0.06, 0.25
_ROOM_WITHIN_TICKS = 25
_JAMMED_M, _BACK_OFF_M = 0.06, 0.35
_SWERVE_M = 0.7
_SHORTEST_S = 1.5
_SMOOTH_S = 0.4
_AHEAD_RAD, _BEHIND_RAD = math.radians(25), math.radians(135)
_REVERSES_M, _SHUNT_M = 0.05, 0.5
_CLOSE_M, _WORTH_GOING_M = 0.18, 0.5
_DOOR_M, _CORRIDOR_M = 1.3, 2.6
"""The widest of each."""


@dataclass(frozen=True)
class _Path:
    places: np.ndarray
    yaws_rad: np.ndarray

    def __getitem__(self, part: slice) -> "_Path":
        return _Path(self.places[part], self.yaws_rad[part])

    @property
    def moves_m(self) -> np.ndarray:
        return moves_along(self.places, self.yaws_rad)

    def from_poses(self, points: np.ndarray) -> np.ndarray:
        """A row for each pose, of the points in its frame."""
        return np.asarray((points - self.places[:, None]) * np.exp(-1j * self.yaws_rad[:, None]))


def find_ways(
    local_map: LocalMap, start: Pose, settings: DriveSettings, suspected: np.ndarray | None = None
) -> list[Way]:
    """The straightest first.

    For a chair that is stuck, give what the guard has `suspected` in the lidar's blind sectors.
    The ways back off to look again, or else keep clear of that.
    """
    ways: list[Way] = []
    freed = _backed_off(local_map, start, is_stuck=suspected is not None)
    if suspected is not None and freed is start:
        local_map = local_map.with_obstacles(start.from_own(suspected))
    for whole in _distinct_paths(Lattice(local_map, freed, _RADIUS_M), start):
        if not (way := _way(_timed(_trimmed(whole), start, settings), local_map, start)):
            continue
        twin = next((one for one in ways if _ends_alike(way, one)), None)
        if twin:
            ways[ways.index(twin)] = replace(twin, leads=twin.leads + way.leads)
        elif not any(_is_part_of(way, one) or _are_behind(start, way, one) for one in ways):
            ways.append(way)
        if len(ways) == MOST_WAYS:
            break
    straight = _straight_on(local_map, start, settings)
    if straight and not any(_is_part_of(straight, one) for one in ways):
        ways.append(straight)
    if back := _way_it_came(local_map, start, settings):
        ways.append(back)
    return sorted(_one_ahead(ways, start), key=lambda way: _awkwardness(way, start))


def _one_ahead(ways: list[Way], start: Pose) -> Iterator[Way]:
    """Only the straightest is called ahead, so that the voice and imagery tell them apart."""
    ahead = {
        way: cmath.phase(start.to_own(way.aim)) for way in ways if way.direction is Command.FORWARD
    }
    middle_rad = min(ahead.values(), key=abs, default=0.0)
    for way in ways:
        aside_rad = ahead.get(way, middle_rad) - middle_rad
        side = Command.LEFT if aside_rad > 0 else Command.RIGHT
        yield replace(way, direction=side) if aside_rad else way


def _backed_off(local_map: LocalMap, start: Pose, *, is_stuck: bool) -> Pose:
    """With a corner against a door's frame, every way begins by backing off, and says so."""
    chair, points = local_map.chair, start.to_own(local_map.obstacles)
    is_jammed = gaps_m(chair, points[points.real > chair.front_m]).min(initial=1) < _JAMMED_M
    behind_m = gaps_m(chair, points[points.real < -chair.rear_m] + _BACK_OFF_M).min(initial=1)
    backs_off = (is_stuck or is_jammed) and behind_m > _JAMMED_M
    return start.then(Pose(-_BACK_OFF_M)) if backs_off else start


def mended(
    local_map: LocalMap, start: Pose, way: Way, rest: Way, settings: DriveSettings
) -> Way | None:
    """A roomier path for what is left of `way`, if more of the room has come into view.

    It keeps beside the way as that was shown, and ends no farther on.
    """
    left = _Path(rest.places, rest.yaws_rad)
    if len(left.places) > 1 and left.moves_m[0] < -0.005:
        return None  # Once it has backed off.
    is_off = abs(left.places[0] - start.place) > _OFF_M
    gap_m = -1.0 if is_off else _least_gap_m(left, local_map)
    if gap_m > _TIGHT_M:
        return None
    line = way.line
    lattice = Lattice(
        local_map,
        start,
        float(abs(np.append(rest.places, way.aim) - start.place).max()) + ASIDE_M,
        lambda places: abs(places[:, None] - line).min(axis=1) < ASIDE_M,
        may_reverse=way.direction is Command.BACK,
    )
    best = int((abs(lattice.places - way.aim) + 0.05 * lattice.costs).argmin())
    path = _timed(_Path(*lattice.path(best)), start, settings)
    apart_m = abs(path.places - way.end.place)
    path = path[: min(int(apart_m.argmin()) + 1, _usable(path, local_map)[0])]
    if (
        len(path.places) < 2
        or apart_m.min() > ASIDE_M
        or _least_gap_m(path, local_map) < gap_m + 0.01
    ):
        return None
    return replace(way, places=path.places, yaws_rad=path.yaws_rad)


def _least_gap_m(path: _Path, local_map: LocalMap) -> float:
    points = path[::-3].from_poses(local_map.obstacles)
    return float(
        gaps_m(local_map.chair, points[abs(points) < reach_m(local_map.chair) + 0.2]).min(initial=1)
    )


def _distinct_paths(lattice: Lattice, start: Pose) -> Iterator[_Path]:
    """Each ends as far as it can from those before, and where there is room or an opening."""
    reached = np.isfinite(lattice.costs).nonzero()[0]
    places, seen = lattice.places[reached], lattice.seen[reached]
    spokes = start.to_own(places)
    apart_m = np.minimum(abs(spokes), _FAR_M)
    worth_m = (
        _PER_ROOM * np.minimum(lattice.room_m[reached], _ROOMY_M)
        + _OPENS * (~seen | (abs(spokes) > _FAR_M))
        - _PER_DETOUR * (lattice.costs[reached] - abs(spokes))
        - 0.3 * abs(np.angle(spokes))
    )
    for _ in range(2 * MOST_WAYS):
        best = int(np.where(apart_m > _APART_M, apart_m + worth_m, -np.inf).argmax())
        if apart_m[best] <= _APART_M:
            return
        path = _Path(*lattice.path(reached[best]))
        yield path
        apart_m = np.minimum(apart_m, abs(places[:, None] - path.places[::-4]).min(axis=1))


def _trimmed(path: _Path) -> _Path:
    """It backs out of a tight place but not into one, and does not swerve just before its end."""
    moves_m = path.moves_m
    late = ((moves_m < -0.01) & (moves_m.clip(0).cumsum() > _SHUNT_M)).nonzero()[0]
    if len(late):
        return path[: late[0] + 1]
    last_leg = int((path.yaws_rad != path.yaws_rad[-1]).nonzero()[0].max(initial=0)) + 1
    is_swerve = moves_m[last_leg:].sum() < _SWERVE_M < moves_m[:last_leg].sum() / 3
    return path[: int(moves_m[:last_leg].round(3).nonzero()[0].max()) + 2] if is_swerve else path


def _timed(path: _Path, start: Pose, settings: DriveSettings) -> _Path:
    """With its corners rounded, and a pose for each tick."""
    yaws_rad = path.yaws_rad - path.yaws_rad[0]
    yaws_rad += start.yaw_rad + wrap_angle(path.yaws_rad[0] - start.yaw_rad)
    path = _Path(np.append(start.place, path.places), np.append(start.yaw_rad, yaws_rad))
    path = _resampled(path, settings)
    width = _SMOOTH_S / TICK_S
    pad = int(3 * width)

    def smooth(values: np.ndarray) -> np.ndarray:
        return np.asarray(
            ndimage.gaussian_filter1d(np.pad(values, pad, "edge"), width, mode="nearest")
        )

    return _resampled(_Path(smooth(path.places), smooth(path.yaws_rad)), settings)


def _resampled(path: _Path, settings: DriveSettings) -> _Path:
    moves_m = path.moves_m
    travel_s = np.where(moves_m < 0, -moves_m / settings.slow_mps, moves_m / settings.speed_mps)
    steps_s = np.maximum(travel_s, abs(np.diff(path.yaws_rad)) / settings.turn_radps)
    times_s = np.append(0, steps_s.cumsum())
    ticks_s = np.arange(0, times_s[-1] + TICK_S, TICK_S)
    return _Path(*(np.interp(ticks_s, times_s, one) for one in (path.places, path.yaws_rad)))


def _usable(path: _Path, local_map: LocalMap) -> tuple[int, bool]:
    """How many of its poses are within a lease and on seen floor, and whether sight ends it."""
    leased = min(
        int(_PLANNED_S / TICK_S), 1 + int((abs(path.moves_m).cumsum() <= _PLANNED_M).sum())
    )
    rim = outline(local_map.chair, -0.06)[::4]
    covered = path.places[:leased, None] + rim * np.exp(1j * path.yaws_rad[:leased, None])
    # A table's leg hides a sliver of floor, and so do single beams that are lost.
    unseen = ((~local_map.is_seen(covered)).sum(axis=1) > 1).nonzero()[0]
    return (int(unseen[0]), True) if len(unseen) else (leased, False)


def _where_it_can_turn(path: _Path, local_map: LocalMap) -> int:
    """How many of its poses to keep, so that it ends with room to turn if that is near."""
    last = path.places[:-_ROOM_WITHIN_TICKS:-1]
    return len(path.places) - (int(_has_room_to_turn(last, local_map).argmax()) if len(last) else 0)


def _has_room_to_turn(places: np.ndarray, local_map: LocalMap) -> np.ndarray:
    room_m = abs(places[:, None] - local_map.obstacles).min(axis=1, initial=np.inf)
    return np.asarray(room_m > reach_m(local_map.chair) + 0.1)


def _way(whole: _Path, local_map: LocalMap, start: Pose) -> Way | None:
    count, is_cut = _usable(whole, local_map)
    count = _where_it_can_turn(whole[:count], local_map)
    if count * TICK_S < _SHORTEST_S:
        return None
    path, aim = whole[:count], complex(whole.places[-1] if is_cut else whole.places[count - 1])
    bearing_rad = cmath.phase(start.to_own(aim))
    if np.minimum(path.moves_m, 0).sum() < -_REVERSES_M or abs(bearing_rad) > _BEHIND_RAD:
        direction = Command.BACK
    elif abs(bearing_rad) < _AHEAD_RAD:
        direction = Command.FORWARD
    else:
        direction = Command.LEFT if bearing_rad > 0 else Command.RIGHT
    kind = _kind(whole if is_cut else path, local_map)
    if not is_cut and _faces_a_narrow_gap(path, local_map):
        kind = Kind.NARROW
    return Way(kind, direction, path.places, path.yaws_rad, (aim,) * is_cut)


def _faces_a_narrow_gap(path: _Path, local_map: LocalMap) -> bool:
    points = path[-1:].from_poses(local_map.obstacles)[0]
    return any(narrow_gap_m(local_map.chair, points - on_m) for on_m in (0.0, 0.4))


def _kind(path: _Path, local_map: LocalMap) -> Kind:
    """By the width of the floor beside it, from where it has left the chair's present place."""
    every = path[5::5]
    every = _Path(
        *(one[abs(every.places - path.places[0]) > 0.4] for one in (every.places, every.yaws_rad))
    )
    beside = every.from_poses(local_map.obstacles)
    abreast = abs(beside.real) < abs(beside.imag)
    left_m, right_m = (
        np.min(abs(beside), 1, where=abreast & (side * beside.imag > 0), initial=9.0)
        for side in (1, -1)
    )
    widths_m = left_m + right_m
    if not len(widths_m):
        return Kind.ROOM
    if widths_m.min() < _DOOR_M and widths_m[widths_m.argmin() :].max() > widths_m.min() + 0.8:
        return Kind.DOOR
    return Kind.CORRIDOR if np.median(widths_m) < _CORRIDOR_M else Kind.ROOM


def _straight_on(local_map: LocalMap, start: Pose, settings: DriveSettings) -> Way | None:
    """Just as the chair faces, up to whatever is there."""
    chair, points = local_map.chair, start.to_own(local_map.obstacles)
    ahead = points[(points.real > chair.front_m) & (abs(points.imag) < chair.width_m / 2 + 0.05)]
    free_m = min(float(ahead.real.min(initial=np.inf)) - chair.front_m - _CLOSE_M, LONGEST_M)
    if free_m < _WORTH_GOING_M:
        return None
    line = _Path(start.from_own(np.array([0j, free_m])), np.full(2, start.yaw_rad))
    line = _resampled(line, settings)
    count, _ = _usable(line, local_map)
    if count * TICK_S < _SHORTEST_S:
        return None
    kind = Kind.ROOM
    if count == len(line.places):
        kind = Kind.NARROW if _faces_a_narrow_gap(line, local_map) else Kind.CLOSE
    return Way(kind, Command.FORWARD, line.places[:count], line.yaws_rad[:count])


def _way_it_came(local_map: LocalMap, start: Pose, settings: DriveSettings) -> Way | None:
    """Backwards along its own track, from where it cannot turn to where it can (rule 8)."""
    poses = [start, *local_map.track[::-1]]
    places = np.array([pose.place for pose in poses])
    is_roomy = _has_room_to_turn(places, local_map)
    if is_roomy[0] or len(poses) < 3 or start.distance_m(poses[1]) > _OFF_M:
        return None
    is_roomy &= abs(places - start.place) > _WORTH_GOING_M
    track = _Path(places, np.unwrap([pose.yaw_rad for pose in poses]))
    count = int(is_roomy.argmax()) + 1 if is_roomy.any() else len(poses)
    return _way(_timed(track[2:count], start, settings), local_map, start) if count > 2 else None


def _are_behind(start: Pose, *ways: Way) -> bool:
    return all(abs(cmath.phase(start.to_own(way.aim))) > _BEHIND_RAD for way in ways)


def _ends_alike(way: Way, other: Way) -> bool:
    """They part only where the floor has not been seen, so the choice between them can wait."""
    return bool(way.leads and other.leads) and way.end.distance_m(other.end) < 0.6 * _APART_M


def _is_part_of(way: Way, other: Way) -> bool:
    """The other goes where this one does, so that the rider could not tell them apart."""
    return bool(abs(np.append(other.places, other.leads) - way.aim).min() < 0.5 * _APART_M)


def _awkwardness(way: Way, start: Pose) -> float:
    """In radians of turning. A short way that leads nowhere is seldom the one that is wanted."""
    spoke = start.to_own(way.aim)
    is_dead_end = not way.leads and abs(spoke) < 3.0
    return abs(cmath.phase(spoke)) + is_dead_end + (way.kind in (Kind.CLOSE, Kind.NARROW))
