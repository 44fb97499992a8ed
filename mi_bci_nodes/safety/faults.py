"""Where a fault can come from, and whom it stops (safety rules 7 and 8)."""

from collections.abc import Mapping
from enum import Enum, auto

from mi_bci_nodes.causes import Cause


class Source(Enum):
    EMERGENCY_STOP = auto()
    COMPUTER = auto()
    SHARED_TOPICS = auto()
    DRIVER = auto()
    ODOMETRY = auto()
    LIDAR = auto()
    DROP_SENSORS = auto()
    RIDERS_TOPICS = auto()
    EEG = auto()
    DECODER = auto()


class Binds(Enum):
    EVERYONE = auto()
    RIDER_AND_ATTENDANT_ONCE = auto()
    """The attendant is stopped as it begins, and may then go on without that sensor."""
    RIDER = auto()


FAULTS = {
    Source.EMERGENCY_STOP: Binds.EVERYONE,
    Source.COMPUTER: Binds.EVERYONE,  # It was suspended, or held the supervisor up.
    Source.SHARED_TOPICS: Binds.EVERYONE,  # A second attendant, odometry or driver.
    Source.DRIVER: Binds.EVERYONE,
    Source.ODOMETRY: Binds.EVERYONE,
    Source.LIDAR: Binds.RIDER_AND_ATTENDANT_ONCE,
    Source.DROP_SENSORS: Binds.RIDER_AND_ATTENDANT_ONCE,
    Source.RIDERS_TOPICS: Binds.RIDER,  # A second headset or drop sensor, or no rider at all.
    Source.EEG: Binds.RIDER,
    Source.DECODER: Binds.RIDER,
}
"""Of several faults at once, the first is the one that is named."""

Faults = Mapping[Source, Cause | None]


def against_rider(faults: Faults) -> Cause | None:
    return next(filter(None, (faults[source] for source in FAULTS)), None)


def against_attendant(faults: Faults, before: Faults) -> Cause | None:
    for source, binds in FAULTS.items():
        is_new = binds is Binds.RIDER_AND_ATTENDANT_ONCE and not before[source]
        if faults[source] and (binds is Binds.EVERYONE or is_new):
            return faults[source]
    return None
