"""What a command hands back."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Result:
    data: Mapping[str, object] = field(default_factory=dict)
    """What `--json` prints."""
    ok: bool = True
    """False makes the exit status 1: the command ran, but did not succeed."""
    interrupted: bool = False
    """True makes it 130: Ctrl-C cut the command short, and it still has something to report."""
