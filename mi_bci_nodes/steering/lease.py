"""Every command is a lease, bounded in both reach and time (safety rule 6)."""

from dataclasses import dataclass

from mi_bci_nodes.steering.command import Command

# The wheels lag the command, so a lease slows down towards its end rather than overshoot it.
_TAPER_S = 0.4
_SLOWEST = 0.2
_COAST_S = 0.02


@dataclass
class Lease:
    command: Command
    speed: float
    """Metres or radians a second; negative for back and right."""
    remaining: float
    """Metres or radians."""
    expires_s: float

    def is_over(self, now_s: float) -> bool:
        return now_s >= self.expires_s or self.remaining <= abs(self.speed) * _COAST_S

    @property
    def present_speed(self) -> float:
        return self.speed * min(1.0, max(_SLOWEST, self.remaining / abs(self.speed) / _TAPER_S))
