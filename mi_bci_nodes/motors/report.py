"""What the driver tells the supervisor about itself."""

from dataclasses import dataclass


@dataclass(frozen=True)
class DriverReport:
    fault: str
    """Why the wheels cannot be enabled right now, in plain words. Empty if they can."""
    enabled: bool
    """The wheels obey `cmd_vel`, under `count`."""
    count: int
    """The highest arming count seen. Unless `enabled`, only a higher one enables the wheels."""
    last_trip: str = ""
    """Why the driver last disabled the wheels by itself, under `count`. Empty if it has not."""
